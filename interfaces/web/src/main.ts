// Starts the page, and ties its views together.
import type { Exercise } from "./contents";
import { engine, tgmc } from "./jobs/command";
import { linkTo, takeLinkedModel } from "./link";
import { DataView } from "./views/data_view";
import { byId, download, say } from "./views/dom";
import { ManualView } from "./views/manual_view";
import { ModelView } from "./views/model_view";
import { Runner } from "./views/running";
import { showTab, startTabs } from "./views/tabs";
import { joinWords } from "./words";
import { OWN_FOLDER, within, Workspace } from "./workspace";

const workspace = new Workspace();
const data = new DataView(workspace, refresh);
const model = new ModelView(
  workspace,
  () => data.columns,
  () => void runner.start("run"),
);
const runner: Runner = new Runner(workspace, model, data);

async function refresh(): Promise<void> {
  await model.show();
  void data.show();
  if (!runner.busy) await runner.results.show();
}

// The examples are the command's own. What the student has changed in them is never replaced.
async function openExercise(exercise: Exercise, start: boolean): Promise<void> {
  if (runner.refusesWork()) return;
  const { files } = await tgmc(["new", "examples", "examples"], new Map());
  const originals = within(files, `examples/${exercise.folder}`);
  for (const [name, text] of Object.entries(exercise.files)) originals.set(name, new Blob([text]));
  workspace.folder = exercise.folder;
  const present = workspace.inputs();
  workspace.write(new Map([...originals].filter(([name]) => !present.has(name))));
  const adopt = async (name: string): Promise<string> =>
    /\.(tgm|csv)$/.test(name)
      ? workspace.adopt(name, (await originals.get(name)?.text()) ?? "")
      : name;
  workspace.model = await adopt(exercise.model);
  workspace.configure({
    data: await Promise.all(exercise.data.map(adopt)),
    options: joinWords(exercise.options),
    reportOptions: exercise.reportOptions && joinWords(exercise.reportOptions),
  });
  await refresh();
  if (start) await runner.start(exercise.command);
}

async function openLink(): Promise<void> {
  const text = takeLinkedModel();
  if (text === null) say("The link is damaged. Ask for it again, or for the model's file.");
  if (typeof text !== "string") return;
  if (!runner.busy) workspace.folder = OWN_FOLDER;
  const { data } = workspace.settings;
  workspace.model = await workspace.adopt("from-link.tgm", text);
  workspace.configure({ data, unvetted: true });
}

/** Another model of the folder starts with the data of the last. */
function chooseModel(name: string): Promise<void> {
  const { data } = workspace.settings;
  workspace.model = name;
  if (workspace.settings.data.length === 0) workspace.configure({ data });
  return refresh();
}

function startControls(): void {
  byId("folder").onchange = () => {
    workspace.folder = byId<HTMLSelectElement>("folder").value;
    return refresh();
  };
  byId("model").onchange = () => chooseModel(byId<HTMLSelectElement>("model").value);
  byId("copy").onclick = async () => {
    const name = prompt("A name for the copy:", "second")
      ?.replace(/\.tgm$/, "")
      .replace(/[/\\]/g, "_");
    if (name) await chooseModel(await workspace.adopt(`${name}.tgm`, model.editor.text));
  };
  byId("save").onclick = () => download(workspace.model ?? "", new Blob([model.editor.text]));
  byId("share").onclick = () => {
    byId<HTMLInputElement>("link").value = linkTo(model.editor.text);
    byId<HTMLDialogElement>("sharing").showModal();
    byId<HTMLInputElement>("link").select();
  };
  // Before the editor, which would paste a dropped file's text.
  const onFiles = (event: DragEvent): void => {
    if (!event.dataTransfer?.types.includes("Files")) return;
    event.preventDefault();
    event.stopPropagation();
    if (event.type !== "drop") return;
    showTab("data");
    void data.add([...event.dataTransfer.files]);
  };
  addEventListener("dragover", onFiles, true);
  addEventListener("drop", onFiles, true);
  addEventListener("hashchange", () => openLink().then(refresh));
}

async function start(): Promise<void> {
  workspace.onUnsaved = () => (byId("unsaved").hidden = false);
  startTabs();
  showTab("learn");
  new ManualView(openExercise);
  await workspace.load();
  say("");
  await openLink();
  await refresh();
  startControls();
  await engine;
  document.body.dataset.ready = "";
}

start().catch((error: unknown) => {
  say(
    `This browser cannot run tgmc (${String(error)}). Try a recent Firefox, Chrome, Edge or Safari.`,
  );
});
