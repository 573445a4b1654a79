// Opens the page from disk in headless Chromium. Arguments: the page's folder, the native command.
import { execFileSync } from "node:child_process";
import { resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { chromium, type Page } from "playwright-core";

export const [folder, tgmc] = process.argv.slice(2);
export const address = pathToFileURL(`${folder}/tgmc.html`).href;
export const carolina = resolve("../../examples/north_carolina");

export function launch(args: string[] = []) {
  const found = execFileSync("sh", ["-c", "command -v chromium"], { encoding: "utf8" }).trim();
  return chromium.launch({ executablePath: found, args });
}

export async function load(page: Page, url = address) {
  await page.goto(url);
  await page.waitForSelector("body[data-ready]");
}

export function press(page: Page, name: string | RegExp) {
  return page.getByRole("button", { name, exact: true }).first().click();
}

export async function finished(page: Page, status = /^Done/) {
  await page.locator("#status", { hasText: /^(Done|Stopped|That did not)/ }).waitFor();
  const said = await page.innerText("#status");
  if (!status.test(said)) throw new Error(`${said}\n${await page.innerText("#results")}`);
}

export function native(...args: string[]) {
  return execFileSync(tgmc, args, { encoding: "utf8", stdio: "pipe" });
}
