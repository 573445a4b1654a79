// The folder's data and maps: what was understood of each, and a first model for them.
import type { Columns } from "../editor/names";
import { tgmc, type Outcome } from "../jobs/command";
import { splitWords } from "../words";
import { isModel, type Files, type Workspace } from "../workspace";
import {
  button,
  byId,
  checkbox,
  download,
  element,
  fillSelect,
  messageList,
  printed,
  readCsv,
  say,
  table,
} from "./dom";

const SIDECAR = /\.(shx|prj|cpg|qmd|sbn|sbx)$/i;
const MAP = /\.(shp|gpkg|geojson|json|zip)$/i;
/** What comes with the examples, but is not data. */
const NOTES = /\.(md|R|sh|c)$/;

interface Description {
  table: Outcome;
  graph?: Outcome;
}

export class DataView {
  /** Those of the model's data. */
  columns: Columns = new Map();
  #descriptions = new WeakMap<Blob, Promise<Description>>();
  #showing = 0;

  /** `onChange` is called when a file or a model has come or gone. */
  constructor(
    private workspace: Workspace,
    private onChange: () => Promise<void>,
  ) {
    const chooser = byId<HTMLInputElement>("chooser");
    chooser.onchange = async () => {
      await this.add([...(chooser.files ?? [])]);
      chooser.value = "";
    };
    byId("choose").onclick = () => chooser.click();
    byId("draft").onclick = () => this.#draft();
    void this.#listTemplates();
  }

  async #listTemplates(): Promise<void> {
    const { stdout } = await tgmc(["new"], new Map());
    for (const [, value = "", summary] of stdout.matchAll(/^ {2}(?!examples)(\w+) +(.*)$/gm)) {
      byId("template").append(element("option", { value }, `${value}: ${summary}`));
    }
  }

  /** The files that may be data or maps. */
  names(): string[] {
    const files = this.workspace.inputs();
    const ofShapefile = (name: string): boolean =>
      SIDECAR.test(name) || (/\.dbf$/i.test(name) && files.has(name.replace(/dbf$/i, "shp")));
    return [...files.keys()]
      .filter((name) => !isModel(name) && !NOTES.test(name) && !ofShapefile(name))
      .sort();
  }

  #describe(name: string, files: Files): Promise<Description> {
    const blob = files.get(name) ?? new Blob();
    const read = async (): Promise<Description> => {
      const table = await tgmc(["data", "--csv", "--", name], files);
      const mayBeGraph = MAP.test(name) || !table.ok;
      return { table, graph: mayBeGraph ? await tgmc(["graph", "--", name], files) : undefined };
    };
    const description = this.#descriptions.get(blob) ?? read();
    this.#descriptions.set(blob, description);
    return description;
  }

  /** The files that hold polygons. */
  async maps(): Promise<string[]> {
    const files = this.workspace.inputs();
    const names = this.names().filter((name) => MAP.test(name));
    const found = await Promise.all(names.map((name) => this.#describe(name, files)));
    return names.filter((_, i) => found[i]?.table.ok && found[i].graph?.ok);
  }

  async add(given: File[]): Promise<void> {
    const { workspace } = this;
    const files: Files = new Map();
    try {
      for (const file of given) {
        if (isModel(file.name))
          workspace.model = await workspace.adopt(file.name, await file.text());
        else files.set(file.name, new Blob([await file.arrayBuffer()]));
      }
    } catch {
      return say("That could not be read. Drop files, and zip a folder first.");
    }
    // A shapefile may have gained a part that it lacked.
    this.#descriptions = new WeakMap();
    workspace.write(files);
    const maps = await this.maps();
    const tables = this.names().filter((name) => files.has(name) && !maps.includes(name));
    if (workspace.settings.data.length === 0) workspace.configure({ data: tables.slice(0, 1) });
    await this.onChange();
    if (maps.length > 0) byId<HTMLSelectElement>("draft-graph").value = maps[0] ?? "";
    if (maps.length > 0) byId<HTMLSelectElement>("template").value = "areas";
  }

  async show(): Promise<void> {
    const showing = ++this.#showing;
    const [files, names, { data }] = [
      this.workspace.inputs(),
      this.names(),
      this.workspace.settings,
    ];
    fillSelect(byId("draft-data"), names, data[0]);
    fillSelect(byId("draft-graph"), ["", ...names]);
    byId("drafting").hidden = names.length === 0;
    const cards = names.map((name) => this.#card(name, files));
    byId("files").replaceChildren(...cards);
    const columns: Columns = new Map();
    for (const [i, name] of names.entries()) {
      const { table: read, graph } = await this.#describe(name, files);
      if (showing !== this.#showing) return;
      const rows = read.ok ? readCsv(read.stdout) : [];
      if (graph?.ok)
        cards[i]?.append(
          printed(graph.stdout.replace(/\n\n.*/s, "")),
          ...messageList(graph.stderr),
        );
      if (read.ok || !graph?.ok) cards[i]?.append(...messageList(read.stderr), table(rows));
      for (const [column = "", type] of data.includes(name) ? rows.slice(1) : [])
        columns.set(column, type ?? "");
    }
    this.columns = columns;
  }

  #card(name: string, files: Files): HTMLElement {
    const { workspace } = this;
    const use = checkbox("the model's data", workspace.settings.data.includes(name), (used) => {
      const others = workspace.settings.data.filter((other) => other !== name);
      workspace.configure({ data: used ? [...others, name] : others });
      return this.onChange();
    });
    const save = button("Download", () => download(name, files.get(name) ?? new Blob()));
    const remove = button("Remove", () => {
      if (!confirm(`Remove ${name} from this page?`)) return;
      workspace.remove([name]);
      void this.onChange();
    });
    return element(
      "section",
      { class: "card" },
      element("div", { class: "bar" }, element("h2", {}, name), use, save, remove),
    );
  }

  async #draft(): Promise<void> {
    const { workspace } = this;
    const [template, data, graph] = ["template", "draft-data", "draft-graph"].map(
      (id) => byId<HTMLSelectElement>(id).value,
    ) as [string, string, string];
    const args = [
      "new",
      template,
      "runs/draft",
      `--data=${data}`,
      ...(graph ? [`--graph=${graph}`] : []),
    ];
    const { files, stderr } = await tgmc(
      [...args, ...splitWords(byId<HTMLInputElement>("draft-options").value)],
      workspace.inputs(),
    );
    byId("draft-messages").replaceChildren(...messageList(stderr));
    const text = await files.get("runs/draft/model.tgm")?.text();
    if (text === undefined) return;
    workspace.model = await workspace.adopt(`${template}.tgm`, text);
    workspace.configure({ data: [data] });
    await this.onChange();
    say("This is a first draft. Read each line, and then press Run.");
  }
}
