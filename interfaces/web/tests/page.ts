// A student's visit, in order. Each state is pictured in the page's folder.
import { unzipSync, zipSync } from "fflate";
import assert from "node:assert/strict";
import { mkdirSync, mkdtempSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { after, test } from "node:test";
import { address, carolina, finished, folder, launch, load, native, press } from "./browser";

const browser = await launch(["--js-flags=--wasm-max-mem-pages=4096"]); // 256 MB, which a test exhausts
const context = await browser.newContext({ viewport: { width: 1360, height: 860 } });
context.setDefaultTimeout(60_000);
const page = await context.newPage();
const scratch = mkdtempSync(join(tmpdir(), "tgmc-"));
const requests: string[] = [];
const faults: string[] = [];
context.on("request", (request) => requests.push(request.url()));
page.on("pageerror", (error) => faults.push(error.message));
page.on("console", (message) => message.type() === "error" && faults.push(message.text()));
after(async () => {
  await browser.close();
  rmSync(scratch, { recursive: true });
});

const picture = (name: string) => page.screenshot({ path: `${folder}/${name}.png` });
const tab = (name: string) => page.getByRole("tab", { name }).click();
const example = (name: string) => readFileSync(`${carolina}/${name}`);

async function write(model: string) {
  await page.focus(".cm-content");
  await page.keyboard.press("ControlOrMeta+a");
  await page.keyboard.insertText(model);
}

async function drop(files: Record<string, Uint8Array>) {
  const lists = Object.entries(files).map(([name, bytes]) => [name, [...bytes]] as const);
  const dataTransfer = await page.evaluateHandle((lists) => {
    const transfer = new DataTransfer();
    for (const [name, bytes] of lists) transfer.items.add(new File([new Uint8Array(bytes)], name));
    return transfer;
  }, lists);
  await page.dispatchEvent("main", "drop", { dataTransfer });
}

async function downloaded(name: RegExp) {
  const [download] = await Promise.all([page.waitForEvent("download"), press(page, name)]);
  return readFileSync(await download.path());
}

async function unpackRun() {
  const members = unzipSync(await downloaded(/as a zip/));
  for (const [name, bytes] of Object.entries(members)) {
    mkdirSync(dirname(join(scratch, name)), { recursive: true });
    writeFileSync(join(scratch, name), bytes);
  }
  return join(scratch, Object.keys(members)[0].split("/")[0]);
}

function estimates(csv: string) {
  const [names, ...rows] = csv
    .trim()
    .split("\n")
    .map((line) => line.split(","));
  return rows.map((row) => Object.fromEntries(names.map((name, j) => [name, row[j]])));
}

const MODEL = `data { W = graph("map.zip", fips) }
model {
  deaths ~ poisson(births / 1000 * rate)
  log(rate) = a + phi
  phi ~ bym2(W, sd, mix)
  a ~ normal(0, 10);  sd ~ half_normal(1);  mix ~ beta(1, 1)
}
`;

test("it opens from disk, and is under 12 MB", async () => {
  await load(page);
  assert.ok(statSync(`${folder}/tgmc.html`).size < 12e6);
  await page.waitForSelector('#dag[src*="chance"]', { state: "attached" });
  await picture("1-start");
});

test("a mistake is underlined where it is, and mending it draws the graph", async () => {
  await write("model {\n  y ~ normal(0, 1)\n  /* \u{1F600} */ z ~ normall(y, 1)\n}");
  assert.equal(await page.innerText(".cm-lintRange-error"), "normall");
  assert.match(await page.innerText("#messages"), /did you mean `normal`/);
  await tab("Graph");
  await picture("2-mistake");
  await write("model { y ~ normal(0, 1); zebra ~ normal(y, 1) }");
  await page.waitForSelector('#dag[src*="zebra"]');
  assert.equal(await page.locator(".cm-lintRange-error").count(), 0);
});

test("a map and a table are understood, and a model is drafted for them", async () => {
  const parts = ["counties.shp", "counties.shx", "counties.dbf"].map((name) => [
    name,
    example(name),
  ]);
  await drop({
    "map.zip": zipSync(Object.fromEntries(parts)),
    "counties.csv": example("counties.csv"),
  });
  await page.locator("#files").getByText("100 nodes, 245 edges").waitFor();
  await page.getByRole("cell", { name: "nonwhite_births" }).waitFor();
  await press(page, "Draft");
  await page.locator(".cm-content", { hasText: "bym2" }).waitFor();
  await picture("3-data");
});

test("columns are completed, and names explained", async () => {
  await write("model { y ~ poisson(");
  await page.keyboard.type("nonw");
  await page.getByRole("option", { name: /nonwhite_births/ }).waitFor();
  await write(MODEL);
  await page.locator(".cm-content").getByText("bym2").hover();
  assert.match(await page.innerText(".help"), /bym2\(W, sd, mix/);
  await picture("4-help");
});

test("a run shows traces, stops, and opens in the command", async () => {
  await page.fill("#options", "--seed 1 --draws 1000000");
  await press(page, "Run");
  await page.locator("#status", { hasText: /\d,\d{3} draws/ }).waitFor();
  assert.equal(await page.locator("#traces canvas").count(), 3);
  await picture("5-sampling");
  await press(page, "Stop");
  await finished(page, /^Stopped/);
  assert.ok(await page.getByRole("button", { name: "Continue" }).isVisible());
  await picture("6-stopped");
  assert.match(native("summary", await unpackRun()), /^mix /m);
});

test("a whole run has maps and the native posterior, and the command resumes it", async () => {
  await page.fill("#options", "--seed 1");
  await press(page, "Run");
  await finished(page);
  assert.match(await page.innerText("#verdict"), /^Converged/);
  await picture("7-results");
  const report = page.frameLocator("#report iframe");
  await report.getByRole("link", { name: "Maps" }).click();
  await report.locator('figure[data-file="map-rate-mean.svg"]').scrollIntoViewIfNeeded();
  await picture("8-maps");

  const run = await unpackRun();
  const inputs = ["areas.tgm", "counties.csv"].map((name) => join(run, "inputs", name));
  native("run", ...inputs, "--seed", "2", "--out", join(scratch, "native"));
  const theirs = estimates(readFileSync(join(scratch, "native/summary.csv"), "utf8"));
  const ours = estimates((await downloaded(/the summary/)).toString());
  for (const [k, name] of ["a", "sd", "mix"].entries()) {
    assert.deepEqual([ours[k].parameter, theirs[k].parameter], [name, name]);
    const error = Math.hypot(Number(ours[k].mcse_mean), Number(theirs[k].mcse_mean));
    assert.ok(Math.abs(Number(ours[k].mean) - Number(theirs[k].mean)) < 4 * error, name);
  }
  const lines = () => readFileSync(join(run, "draws.csv"), "utf8").split("\n").length;
  const before = lines();
  native("resume", run, "--draws", "10");
  assert.equal(lines(), before + 40);
});

test("results are compared, and a fit predicts", async () => {
  await write("model { deaths ~ poisson(births / 1000 * exp(a)); a ~ normal(0, 10) }");
  await press(page, "Run");
  await finished(page);
  await page.getByText("Compare results").click();
  for (const name of ["runs/areas-2", "runs/areas-3"])
    await page.getByRole("checkbox", { name }).check();
  await press(page, "Compare");
  assert.match(await page.innerText("#comparison pre"), /areas-2[^]*areas-3/);

  await page.fill("#options", "");
  await press(page, "Fit");
  await finished(page);
  await page.locator("#results summary", { hasText: "Predict" }).click();
  await page.selectOption("#new-rows", "counties.csv");
  await press(page, "Predict");
  const predicted = estimates((await downloaded(/All the predictions/)).toString());
  // One rate for all: the expected deaths add up to the 667 that were observed.
  const total = predicted
    .filter((row) => row.quantity === "expected")
    .reduce((sum, row) => sum + Number(row.median), 0);
  assert.ok(Math.abs(total - 667) < 1, `${total}`);
  await picture("9-afterwards");
});

test("text from a file stays text", async () => {
  await drop({ "<img src=x>.csv": Buffer.from("<img src=y>,n\n<img src=z>,1\nb,2\n") });
  await page.getByRole("cell", { name: "<img src=y>" }).waitFor();
  assert.equal(await page.locator("#data img").count(), 0);
});

test("running out of memory points to the command, and work survives a reload", async () => {
  await page.fill("#options", "--chains 1");
  await write("model { x[1:15000000] ~ normal(0, 1); y ~ normal(sum(exp(x)), 1) }");
  await press(page, "Run");
  await finished(page, /^That did not/);
  assert.match(await page.innerText("#failure"), /too little memory.*tgmc command/);
  await write("model { deaths ~ poisson(kept); kept ~ gamma(1, 1) }");
  await page.waitForSelector('#dag[src*="kept"]', { state: "attached" });
  await load(page);
  assert.match(await page.innerText(".cm-content"), /kept ~/);
  assert.equal(await page.locator("#result option").count(), 4);
});

test("a link carries the model, and runs nothing", async () => {
  await write("model { linked ~ normall(0, 1) } # <img src=x>");
  await press(page, "Link");
  const link = await page.inputValue("#link");
  await page.keyboard.press("Escape");
  const other = await browser.newPage();
  await other.addInitScript(() => {
    const { postMessage } = Worker.prototype;
    Worker.prototype.postMessage = function (request) {
      document.body.dataset.commands += ` ${request.args[0]}`;
      postMessage.call(this, request);
    };
  });
  await load(other, link);
  assert.match(await other.innerText(".cm-content"), /linked ~ normall.*<img src=x>/);
  assert.doesNotMatch((await other.getAttribute("body", "data-commands")) ?? "", /check|run/);
  await press(other, "Check it");
  await other.waitForSelector(".cm-lintRange-error");
  assert.match((await other.getAttribute("body", "data-commands")) ?? "", /check/);
  await other.close();
});

test("a lesson's model runs by keyboard, on a tablet", async () => {
  await page.setViewportSize({ width: 820, height: 1180 });
  await page.getByRole("tab", { name: "Data" }).press("ArrowLeft");
  await page.selectOption("#page", { label: "1. A first posterior" });
  await page.getByRole("button", { name: "Run one_rate.tgm" }).focus();
  await picture("10-tablet");
  await page.keyboard.press("Enter");
  await finished(page);
  assert.match(await page.innerText("#verdict"), /^Converged/);
  assert.ok(await page.evaluate(() => document.body.scrollWidth <= innerWidth));
  await page.setViewportSize({ width: 1360, height: 860 });
});

test("on a ridge, Langevin's sweeps are worth more than the others'", async () => {
  await tab("Lessons");
  await page.selectOption("#page", "samplers");
  await page.getByText("independent draws of b").first().waitFor();
  const notes = await page.locator(".samplers .note").allInnerTexts();
  const [arms, slice, langevin] = notes.map((text) => Number(/worth (\d+)/.exec(text)?.[1]));
  assert.ok(langevin > 3 * Math.max(arms, slice), notes.join("\n"));
  for (let k = 0; k < 20; k++) await press(page, "One sweep");
  await picture("11-samplers");
});

test("the page asked the network for nothing, and logged no fault", () => {
  assert.deepEqual(
    requests.filter((url) => url !== address && !/^(blob|data):/.test(url)),
    [],
  );
  assert.deepEqual(faults, []);
});
