// Writes the whole page as one file. From this package's folder: node page.js ENGINE LICENCES OUT
import { buildSync } from "esbuild";
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { gzipSync } from "node:zlib";
import { escaped, readManual } from "./manual";

const [engine = "", notices = "", out = ""] = process.argv.slice(2);
const packages = new Set<string>();

function bundle(entry: string): string {
  const { outputFiles, metafile } = buildSync({
    entryPoints: [entry],
    bundle: true,
    minify: true,
    write: false,
    metafile: true,
    target: "es2022",
    alias: { engine },
  });
  for (const input of Object.keys(metafile.inputs)) {
    const folder = /^node_modules\/(@[^/]+\/)?[^/]+/.exec(input)?.[0];
    if (folder) packages.add(folder);
  }
  return outputFiles[0]?.text ?? "";
}

const parts: Record<string, string> = {
  style: bundle("src/style.css"),
  script: bundle("src/main.ts"),
  worker: bundle("src/jobs/worker.ts"),
  engine: gzipSync(readFileSync(`${engine}/tgmc.wasm`), { level: 9 }).toString("base64"),
};

const licences = [
  ["tgmc", "../../LICENSE"],
  ...readdirSync(notices).map((name) => [name.replace(/\.txt$/, ""), `${notices}/${name}`]),
  ...[...packages]
    .sort()
    .map((folder) => [folder.replace("node_modules/", ""), `${folder}/LICENSE`]),
].map(
  ([name = "", path = ""]) =>
    `<details><summary>${name}</summary><pre>${escaped(readFileSync(path, "utf8"))}</pre></details>`,
);
const contents = readManual("../..");
contents.manual.licences = {
  title: "Licences",
  html: `<h1>Licences</h1>${licences.join("")}`,
  exercises: [],
};
// Within a script element, `</script` and `<!--` would be read as markup.
parts.contents = JSON.stringify(contents).replaceAll("<", "\\u003c");

const page = readFileSync("src/page.html", "utf8").replace(
  /\{\{(\w+)\}\}/g,
  (_, name: string) => parts[name] ?? "",
);
writeFileSync(out, page);
console.log(`wrote   ${out} (${(Buffer.byteLength(page) / 1e6).toFixed(1)} MB)`);
