// Times the page's start, and the North Carolina example from Run to the verdict, against the command.
import { mkdtempSync, rmSync, statSync } from "node:fs";
import { tmpdir } from "node:os";
import { carolina, finished, folder, launch, load, native, press } from "./browser";

const REPEATS = 3;

async function fastest(task: () => Promise<number>) {
  let best = Infinity;
  for (let k = 0; k < REPEATS; k++) best = Math.min(best, await task());
  return best;
}

async function seconds(task: () => unknown) {
  const began = performance.now();
  await task();
  return (performance.now() - began) / 1000;
}

const browser = await launch();
const ready = await fastest(async () => {
  const page = await browser.newPage();
  return seconds(() => load(page)).finally(() => page.close());
});

const page = await browser.newPage();
await load(page);
await page.selectOption("#page", "examples/README.md");
await press(page, "north_carolina/gamma_field");
await page.getByText("Data: counties.csv").waitFor();
await page.fill("#options", "--seed 1");
const inPage = await fastest(async () => {
  await press(page, "Run");
  await finished(page);
  return Number(/[\d.]+/.exec(await page.innerText("#status")));
});
await browser.close();

const scratch = mkdtempSync(`${tmpdir()}/tgmc-`);
const example = [`${carolina}/gamma_field.tgm`, `${carolina}/counties.csv`, "--seed", "1"];
const byCommand = await fastest(() =>
  seconds(() => native("run", ...example, "--out", scratch, "--force")),
);
rmSync(scratch, { recursive: true });

console.log(
  `The page is ${(statSync(`${folder}/tgmc.html`).size / 1e6).toFixed(1)} MB, and ready in ${ready.toFixed(2)} s.`,
);
console.log(
  `North Carolina takes ${inPage} s in it, and ${byCommand.toFixed(1)} s by the command: ${(inPage / byCommand).toFixed(1)} times as long.`,
);
