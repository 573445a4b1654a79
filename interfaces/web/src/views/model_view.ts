// The model in the editor: saves and checks it as it is typed, and draws its graph.
import { Editor } from "../editor/editor";
import type { Columns } from "../editor/names";
import { tgmc } from "../jobs/command";
import { readMessages } from "../jobs/messages";
import { isModel, type Workspace } from "../workspace";
import { byId, fillSelect, messageList, printed } from "./dom";

const PAUSE_MILLISECONDS = 300;

const FIRST_MODEL = `# Seven heads in ten tosses. Press Run, or open a lesson.
data { heads = 7 }

model {
  heads ~ binomial(10, chance)
  chance ~ uniform(0, 1)
}
`;

export class ModelView {
  readonly editor: Editor;
  #checking = new AbortController();
  #timer?: ReturnType<typeof setTimeout>;

  constructor(
    private workspace: Workspace,
    columns: () => Columns,
    onRun: () => void,
  ) {
    this.editor = new Editor(byId("editor"), {
      columns,
      onRun,
      onEdit: (text) => this.#edited(text),
    });
    byId("check").onclick = () => this.vet();
    byId("plan").ontoggle = () => this.check();
    byId("options").oninput = () =>
      workspace.configure({ options: byId<HTMLInputElement>("options").value });
  }

  /** The model and its data, as a command takes them. */
  get operands(): string[] {
    return [this.workspace.model ?? "", ...this.workspace.settings.data].map((name) =>
      name.replace(/^-/, "./-"),
    );
  }

  async show(): Promise<void> {
    const { workspace } = this;
    workspace.model = workspace.model ?? (await workspace.adopt("model.tgm", FIRST_MODEL));
    const files = workspace.inputs();
    fillSelect(byId("folder"), workspace.folders(), workspace.folder);
    fillSelect(byId("model"), [...files.keys()].filter(isModel).sort(), workspace.model);
    byId<HTMLInputElement>("options").value = workspace.settings.options;
    this.editor.open((await files.get(workspace.model)?.text()) ?? "");
    byId("dag").hidden = true;
    byId("messages").replaceChildren();
    void this.check();
  }

  /** The student has asked for something to be done with the model. */
  vet(): void {
    this.workspace.configure({ unvetted: false });
    void this.check();
  }

  #edited(text: string): void {
    this.workspace.write(new Map([[this.workspace.model ?? "", new Blob([text])]]));
    this.#checking.abort();
    clearTimeout(this.#timer);
    this.#timer = setTimeout(() => this.vet(), PAUSE_MILLISECONDS);
  }

  async check(): Promise<void> {
    this.#checking.abort();
    const { signal } = (this.#checking = new AbortController());
    const { data, unvetted } = this.workspace.settings;
    byId("unvetted").hidden = !unvetted;
    byId("data-used").textContent = data.length > 0 ? `Data: ${data.join(", ")}` : "No data file";
    if (unvetted) return;
    const [args, files] = [["check", ...this.operands], this.workspace.inputs()];
    const { ok, stopped, stdout, stderr } = await tgmc([...args, "--svg"], files, { signal });
    if (stopped) return;
    this.editor.underline(readMessages(stderr).filter(({ file }) => file === args[1]));
    byId("messages").replaceChildren(...messageList(stderr));
    // The last good graph stays, faded, while the model has a fault.
    const picture = byId<HTMLImageElement>("dag");
    picture.classList.toggle("stale", !ok);
    if (!ok) return;
    picture.src = `data:image/svg+xml;charset=utf-8,${encodeURIComponent(stdout)}`;
    picture.hidden = false;
    if (!byId<HTMLDetailsElement>("plan").open) return;
    const plan = await tgmc(args, files, { signal });
    if (!plan.stopped) byId("plan-text").replaceChildren(printed(plan.stdout));
  }
}
