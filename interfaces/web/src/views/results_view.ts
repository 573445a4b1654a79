// The folder's runs and fits: each one's verdict and report, and what can be done with them.
import { zip } from "fflate";
import { tgmc, type Outcome } from "../jobs/command";
import { joinWords, splitWords } from "../words";
import { within, type Files, type Workspace } from "../workspace";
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

/** What the command printed, which the page adds to a result's directory. */
const SUMMARY = "summary.txt";
const MESSAGES = "messages.txt";
const REPORT = "report.html";
const SHOWN_ROWS = 100;

/** In a page from disk, a sandboxed frame may not follow a link even to a part of itself. */
const SCROLL_TO_LINKS = `<script>addEventListener("click", (event) => {
  const target = event.target.closest?.('a[href^="#"]')?.getAttribute("href").slice(1);
  if (target) event.preventDefault(), document.getElementById(target)?.scrollIntoView();
})</script>`;

interface Manifest {
  command: "run" | "fit";
  status: string;
}

export interface ResultActions {
  /** The files that may hold new rows. */
  tables: () => string[];
  /** Does long work, which the Stop button ends. */
  work: (task: (signal: AbortSignal) => Promise<void>) => Promise<void>;
  resume: (directory: string, options: string[]) => Promise<void>;
}

async function zipped(name: string, files: Files): Promise<Blob> {
  const members: Record<string, Uint8Array> = {};
  for (const [path, blob] of files)
    members[`${name}/${path}`] = new Uint8Array(await blob.arrayBuffer());
  // Draws hardly shrink.
  return new Promise((resolve, reject) => {
    zip(members, { level: 0 }, (error, bytes) =>
      error ? reject(error) : resolve(new Blob([bytes.slice()])),
    );
  });
}

export class ResultsView {
  #chosen?: string;
  #reportAddress = "";
  #compared = new Set<string>();

  constructor(
    private workspace: Workspace,
    private actions: ResultActions,
  ) {
    byId("result").onchange = () => this.show(byId<HTMLSelectElement>("result").value);
    byId("compare").onclick = () => actions.work((signal) => this.#compare(signal));
    byId("rewrite").onclick = () => {
      const options = splitWords(byId<HTMLInputElement>("report-options").value);
      return actions.work((signal) => this.#report(this.#chosen ?? "", [options], signal));
    };
    byId("predict").onclick = () => actions.work((signal) => this.#predict(signal));
  }

  /** Keeps a result in place of what its directory held, shows it, and then writes its report. */
  async keep(
    outcome: Outcome,
    directory: string,
    reportOptions: string[][],
    signal: AbortSignal,
  ): Promise<void> {
    const { workspace } = this;
    const files: Files = new Map(
      [...outcome.files].filter(([path]) => path.startsWith(`${directory}/`)),
    );
    files.set(`${directory}/${SUMMARY}`, new Blob([outcome.stdout]));
    files.set(`${directory}/${MESSAGES}`, new Blob([outcome.stderr]));
    workspace.remove([...workspace.filesOf([directory]).keys()].filter((path) => !files.has(path)));
    workspace.write(files);
    await this.show(directory);
    if (outcome.ok && !outcome.stopped) await this.#report(directory, reportOptions, signal);
  }

  /** With the first options that serve: a map that was merely found may not be of these areas. */
  async #report(directory: string, choices: string[][], signal: AbortSignal): Promise<void> {
    const { workspace } = this;
    const files = new Map([...workspace.inputs(), ...workspace.filesOf([directory])]);
    say("Writing the report.");
    for (const options of choices) {
      const report = await tgmc(["report", directory, ...options], files, { signal });
      const page = report.ok ? report.files.get(`${directory}/${REPORT}`) : undefined;
      if (page) workspace.write(new Map([[`${directory}/${REPORT}`, page]]));
      byId<HTMLInputElement>("report-options").value = joinWords(options);
      await this.show(directory);
      byId("report").prepend(...messageList(report.stderr));
      if (page || report.stopped) break;
    }
    say("");
  }

  async show(directory = this.#chosen): Promise<void> {
    const results = this.workspace.results();
    const chosen = (this.#chosen = results.find((name) => name === directory) ?? results.at(-1));
    byId("no-results").hidden = chosen !== undefined;
    byId("finished").hidden = chosen === undefined;
    if (chosen === undefined) return;
    fillSelect(byId("result"), results, chosen);
    fillSelect(byId("new-rows"), this.actions.tables());
    byId("compared").replaceChildren(
      ...results.map((name) =>
        checkbox(name, this.#compared.has(name), (ticked) =>
          this.#compared[ticked ? "add" : "delete"](name),
        ),
      ),
    );
    const files = within(this.workspace.filesOf([chosen]), chosen);
    const [manifest = "{}", summary = "", messages = ""] = await Promise.all(
      ["run.json", SUMMARY, MESSAGES].map((name) => files.get(name)?.text()),
    );
    if (chosen !== this.#chosen) return;
    const { command, status } = JSON.parse(manifest) as Manifest;
    const at = summary.search(/^(Not converged|Converged)\./m);
    const verdict =
      at < 0 ? "It was stopped before there was anything to summarise." : summary.slice(at).trim();
    byId("verdict").textContent = verdict.replace(/\n {4}|\n(?! )/g, " ");
    byId("verdict").className =
      verdict.startsWith("Converged") && status === "complete" ? "good" : "bad";
    byId("unfinished").hidden = status === "complete";
    byId("summary").replaceChildren(
      ...messageList(messages),
      printed(summary.slice(0, Math.max(at, 0)).trim()),
    );
    byId("result-actions").replaceChildren(...this.#buttons(chosen, files, command, status));
    this.#showReport(files.get(REPORT));
  }

  // The report has its own scripts, which the sandbox keeps from this page and its storage.
  #showReport(report?: Blob): void {
    URL.revokeObjectURL(this.#reportAddress);
    byId("report").replaceChildren();
    if (!report) return;
    const src = (this.#reportAddress = URL.createObjectURL(
      new Blob([report, SCROLL_TO_LINKS], { type: "text/html" }),
    ));
    byId("report").append(
      element("iframe", { title: "The report", sandbox: "allow-scripts allow-downloads", src }),
    );
  }

  #buttons(directory: string, files: Files, command: string, status: string): HTMLElement[] {
    const name = directory.replace("runs/", "");
    const offers: [string, string][] = [
      ["Report", REPORT],
      ["Summary", command === "fit" ? "estimates.csv" : "summary.csv"],
    ];
    const buttons = offers.flatMap(([label, file]) => {
      const blob = files.get(file);
      return blob
        ? button(`↓ ${label}`, () => download(`${name}-${file}`, blob), {
            "aria-label": `Download the ${label.toLowerCase()}`,
          })
        : [];
    });
    buttons.push(
      button("↓ Zip", async () => download(`${name}.zip`, await zipped(name, files)), {
        "aria-label": `Download the ${command} as a zip`,
      }),
    );
    if (command === "run") {
      const [label, options] =
        status === "complete" ? ["1,000 more draws", ["--draws", "1000"]] : ["Continue", []];
      buttons.push(button(label, () => this.actions.resume(directory, options)));
    }
    const remove = button("Delete", () => {
      if (!confirm(`Delete ${name}?`)) return;
      this.workspace.remove(this.workspace.filesOf([directory]).keys());
      void this.show();
    });
    return [...buttons, remove];
  }

  async #compare(signal: AbortSignal): Promise<void> {
    const chosen = this.workspace.results().filter((name) => this.#compared.has(name));
    if (chosen.length === 0) return say("Tick the results to compare.");
    say("Comparing.");
    const { stdout, stderr } = await tgmc(["compare", ...chosen], this.workspace.filesOf(chosen), {
      signal,
    });
    byId("comparison").replaceChildren(printed(stdout), ...messageList(stderr));
    say("");
  }

  async #predict(signal: AbortSignal): Promise<void> {
    const { workspace } = this;
    const [directory, rows] = [this.#chosen ?? "", byId<HTMLSelectElement>("new-rows").value];
    if (!rows) return say("Drop in a file of the rows to predict.");
    say("Predicting.");
    const args = [
      "predict",
      ...splitWords(byId<HTMLInputElement>("predict-options").value),
      "--",
      directory,
      rows,
    ];
    const { ok, stdout, stderr } = await tgmc(
      args,
      new Map([...workspace.inputs(), ...workspace.filesOf([directory])]),
      { signal },
    );
    const save = button("↓ All the predictions", () =>
      download("predictions.csv", new Blob([stdout])),
    );
    byId("prediction").replaceChildren(
      ...messageList(stderr),
      ...(ok ? [table(readCsv(stdout, SHOWN_ROWS)), save] : []),
    );
    say("");
  }
}
