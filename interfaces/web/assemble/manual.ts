// Turns the manual's Markdown into the page's lessons, examples and help.
import { Marked, type Tokens } from "marked";
import { readdirSync, readFileSync } from "node:fs";
import { join, posix } from "node:path";
import type { Contents, Exercise, ManualPage } from "../src/contents";
import { Reader } from "./exercises";

const EXAMPLES = "examples/README.md";
const NAMES = "docs/reference/names.md";

export function escaped(text: string): string {
  return text.replace(/[&<>"]/g, (character) => `&#${character.charCodeAt(0)};`);
}

function exerciseButtons(index: number, { command, model }: Exercise): string {
  const verb = command === "run" ? "Run" : "Fit";
  return `<p class="bar"><button class="primary" data-exercise="${index}" data-start>${verb} ${escaped(model)}</button><button data-exercise="${index}" aria-label="Open ${escaped(model)}">Open</button></p>`;
}

/** The index has a row for each model, with its data, under a heading that says if it is fitted. */
function exampleIn(index: string, href: string): Exercise {
  const at = index.indexOf(`](${href})`);
  const heading = index
    .slice(0, at)
    .match(/^## .*/gm)
    ?.at(-1);
  return {
    folder: posix.dirname(href),
    command: heading === "## Without priors" ? "fit" : "run",
    model: posix.basename(href),
    data: /`(.*?)`/.exec(index.slice(at))?.slice(1) ?? [],
    options: [],
    files: {},
  };
}

function renderPage(root: string, path: string, paths: string[]): ManualPage {
  const markdown = readFileSync(join(root, path), "utf8");
  const exercises: Exercise[] = [];
  const reader = /^docs\/learning\/\d/.test(path) ? new Reader(join(root, "examples")) : undefined;
  const resolve = (href: string): string => (href ? posix.join(posix.dirname(path), href) : path);
  const block = (text: string): string => `<pre tabindex="0">${escaped(text.trimEnd())}</pre>`;

  const marked = new Marked().use({
    renderer: {
      code({ text, lang = "" }: Tokens.Code) {
        const [language, name] = lang.split(" ");
        if (name) reader?.save(name, text);
        if (language !== "console" || !reader) return block(text);
        // A model's buttons follow its command and that command's output.
        let [html, pending] = ["", ""];
        for (const part of text.split(/^(?=\$ )/m)) {
          pending += part;
          const exercise = reader.follow(
            part.replaceAll("\\\n", " ").slice(2).replace(/\n.*/s, ""),
          );
          if (!exercise) continue;
          html += block(pending) + exerciseButtons(exercises.push(exercise) - 1, exercise);
          pending = "";
        }
        return html + block(pending);
      },
      heading({ tokens, depth, text }: Tokens.Heading) {
        const anchor = text
          .toLowerCase()
          .replace(/[^\w -]/g, "")
          .replaceAll(" ", "-");
        return `<h${depth} id="section-${anchor}">${this.parser.parseInline(tokens)}</h${depth}>`;
      },
      image({ href, text }: Tokens.Image) {
        const type = href.endsWith(".svg") ? "svg+xml" : "png";
        const bytes = readFileSync(join(root, resolve(href))).toString("base64");
        return `<img alt="${escaped(text)}" src="data:image/${type};base64,${bytes}">`;
      },
      link({ href, tokens }: Tokens.Link) {
        const label = this.parser.parseInline(tokens);
        if (/^https?:/.test(href))
          return `<a href="${escaped(href)}" target="_blank" rel="noreferrer">${label}</a>`;
        if (path === EXAMPLES && href.endsWith(".tgm")) {
          return `<button data-exercise="${exercises.push(exampleIn(markdown, href)) - 1}">${label}</button>`;
        }
        const [file = "", anchor = ""] = href.split("#");
        const page = resolve(file);
        return paths.includes(page)
          ? `<a href="#" data-page="${page}" data-anchor="${anchor}">${label}</a>`
          : label;
      },
    },
  });
  const html = marked.parse(markdown, { async: false });
  reader?.finish();
  return { title: /^# (.*)/.exec(markdown)?.[1] ?? path, html, exercises };
}

/** An entry is headed by its names, and has its forms, its meaning and an example. */
function helpOf(reference: string): Contents["help"] {
  const entries = reference.matchAll(
    /^### (.*)\n\n(?:```text\n([^]*?)\n```\n\n)?([^]*?)(?=\n\n(?:```|#)|(?![^]))/gm,
  );
  return Object.fromEntries(
    [...entries].flatMap(([, heading = "", forms = "", text = ""]) =>
      [...heading.matchAll(/`(.+?)`/g)].map(([, name]) => [
        name,
        { forms, text: text.replaceAll("`", "") },
      ]),
    ),
  );
}

export function readManual(root: string): Contents {
  const docs = readdirSync(join(root, "docs"), { recursive: true, encoding: "utf8" });
  const paths = [
    ...docs
      .filter((name) => name.endsWith(".md"))
      .sort()
      .map((name) => `docs/${name}`),
    EXAMPLES,
  ];
  return {
    manual: Object.fromEntries(paths.map((path) => [path, renderPage(root, path, paths)])),
    help: helpOf(readFileSync(join(root, NAMES), "utf8")),
  };
}
