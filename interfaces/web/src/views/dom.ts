// Builds the page's elements. Strings always become text, and never markup.
import { readMessages } from "../jobs/messages";

type Child = Node | string;

export function element<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  attributes: Record<string, string> = {},
  ...children: Child[]
): HTMLElementTagNameMap[Tag] {
  const made = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  made.append(...children);
  return made;
}

export function byId<Kind extends HTMLElement = HTMLElement>(id: string): Kind {
  return document.getElementById(id) as Kind;
}

export function button(
  label: string,
  onClick: () => unknown,
  attributes: Record<string, string> = {},
): HTMLButtonElement {
  const made = element("button", { type: "button", ...attributes }, label);
  made.onclick = onClick;
  return made;
}

export function checkbox(
  label: string,
  checked: boolean,
  onChange: (checked: boolean) => unknown,
): HTMLLabelElement {
  const box = element("input", { type: "checkbox" });
  box.checked = checked;
  box.onchange = () => onChange(box.checked);
  return element("label", {}, box, ` ${label}`);
}

/** An empty choice reads "none". */
export function fillSelect(
  select: HTMLSelectElement,
  choices: string[],
  chosen = select.value,
): void {
  select.replaceChildren(...choices.map((value) => element("option", { value }, value || "none")));
  if (choices.includes(chosen)) select.value = chosen;
}

export function printed(text: string): HTMLPreElement {
  return element("pre", { tabindex: "0" }, text);
}

export function messageList(stderr: string): HTMLElement[] {
  const distinct = new Map(
    readMessages(stderr).map((message) => [message.whole, message.severity]),
  );
  return [...distinct].map(([whole, severity]) =>
    element("pre", { class: `message ${severity}` }, whole),
  );
}

/** The rows of a CSV file that tgmc wrote, up to `most`. */
export function readCsv(text: string, most = Infinity): string[][] {
  const rows: string[][] = [];
  let row: string[] = [];
  for (const [, quoted, plain, end] of text.matchAll(/(?:"((?:[^"]|"")*)"|([^,\n]*))(,|\n)/gy)) {
    row.push(quoted?.replaceAll('""', '"') ?? plain ?? "");
    if (end === ",") continue;
    if (rows.push(row) >= most) break;
    row = [];
  }
  return rows;
}

export function table([headings = [], ...rows]: string[][]): HTMLElement {
  const line = (tag: "th" | "td", cells: string[]): HTMLElement =>
    element("tr", {}, ...cells.map((cell) => element(tag, {}, cell)));
  const body = rows.map((row) => line("td", row));
  return element(
    "div",
    { class: "scroll", tabindex: "0" },
    element("table", {}, line("th", headings), ...body),
  );
}

export function download(name: string, contents: Blob): void {
  const href = URL.createObjectURL(contents);
  element("a", { href, download: name.replace(/.*\//, "") }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

export function say(text: string): void {
  byId("status").textContent = text;
}
