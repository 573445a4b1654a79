// The Run, Fit and Stop buttons. One piece of long work goes on at a time.
import type { Outcome } from "../jobs/command";
import { fit, resume, run, type Progress } from "../jobs/estimation";
import { splitWords } from "../words";
import type { Workspace } from "../workspace";
import type { DataView } from "./data_view";
import { byId, messageList, say } from "./dom";
import type { ModelView } from "./model_view";
import { ResultsView } from "./results_view";
import { showTab } from "./tabs";
import { Traces } from "./traces";

export class Runner {
  readonly results: ResultsView;
  #working?: AbortController;

  constructor(
    private workspace: Workspace,
    private model: ModelView,
    private data: DataView,
  ) {
    this.results = new ResultsView(workspace, {
      tables: () => data.names(),
      work: (task) => this.#work(task),
      resume: (directory, options) =>
        this.#estimate(directory, (progress) =>
          resume(workspace.filesOf([directory]), directory, options, progress),
        ),
    });
    byId("run").onclick = () => this.start("run");
    byId("fit").onclick = () => this.start("fit");
    byId("stop").onclick = () => this.#working?.abort();
    addEventListener("beforeunload", (event) => this.busy && event.preventDefault());
  }

  get busy(): boolean {
    return this.#working !== undefined;
  }

  /** It does one thing at a time, and says so if it is busy. */
  refusesWork(): boolean {
    if (this.busy) say("Wait for the present work, or press Stop.");
    return this.busy;
  }

  /** The folder cannot change meanwhile, since the result belongs to it. */
  async #work(task: (signal: AbortSignal) => Promise<void>): Promise<void> {
    if (this.refusesWork()) return;
    const setWorking = (working?: AbortController): void => {
      this.#working = working;
      for (const id of ["run", "fit", "folder"]) byId<HTMLButtonElement>(id).disabled = this.busy;
      byId<HTMLButtonElement>("stop").disabled = !this.busy;
    };
    const working = new AbortController();
    setWorking(working);
    try {
      await task(working.signal);
    } finally {
      setWorking();
    }
  }

  start(command: "run" | "fit"): Promise<void> {
    const { workspace } = this;
    if (workspace.settings.unvetted) this.model.vet();
    const stem = (workspace.model ?? "").replace(/.*\/|\.[^.]*$/g, "");
    let number = 1;
    while (workspace.results().includes(`runs/${stem}-${number}`)) number++;
    const words = [...this.model.operands, ...splitWords(workspace.settings.options)];
    const task = { words, files: workspace.inputs(), directory: `runs/${stem}-${number}` };
    return this.#estimate(task.directory, (progress) =>
      (command === "run" ? run : fit)(task, progress),
    );
  }

  #estimate(directory: string, estimate: (progress: Progress) => Promise<Outcome>): Promise<void> {
    const { reportOptions } = this.workspace.settings;
    return this.#work(async (signal) => {
      const began = performance.now();
      const traces = new Traces(byId("traces"));
      byId("failure").replaceChildren();
      byId("finished").hidden = byId("no-results").hidden = true;
      showTab("results");
      say("Starting.");
      const outcome = await estimate({
        signal,
        onDraws: (files, place) => void traces.update(files, place),
      });
      traces.close();
      const seconds = (performance.now() - began) / 1000;
      if (outcome.files.has(`${directory}/run.json`)) {
        const maps = (await this.data.maps()).map((map) => [`--map=${map}`]);
        await this.results.keep(
          outcome,
          directory,
          reportOptions ? [splitWords(reportOptions)] : [...maps, []],
          signal,
        );
      } else {
        byId("failure").replaceChildren(...(outcome.stopped ? [] : messageList(outcome.stderr)));
        await this.results.show();
      }
      say(
        outcome.stopped
          ? "Stopped."
          : outcome.ok
            ? `Done in ${seconds.toFixed(1)} s.`
            : "That did not work.",
      );
    });
  }
}
