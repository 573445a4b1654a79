// The editor of a model, which underlines what `tgmc check` finds.
import { defaultKeymap, history, historyKeymap } from "@codemirror/commands";
import { bracketMatching } from "@codemirror/language";
import { setDiagnostics, type Diagnostic } from "@codemirror/lint";
import { EditorState, type Extension, type Text } from "@codemirror/state";
import { EditorView, keymap, lineNumbers } from "@codemirror/view";
import type { Message } from "../jobs/messages";
import { colours } from "./colours";
import { names, type Columns } from "./names";

export interface EditorEvents {
  onEdit: (text: string) => void;
  onRun: () => void;
  columns: () => Columns;
}

// A message counts characters, and the editor counts UTF-16 units.
function diagnosticOf(doc: Text, message: Message): Diagnostic {
  const line = doc.line(Math.min(message.line ?? 1, doc.lines));
  const offset = (characters: number): number =>
    line.from + [...line.text].slice(0, characters).join("").length;
  const start = (message.column ?? 1) - 1;
  return {
    from: offset(start),
    to: message.column ? offset(start + message.width) : line.to,
    severity: message.severity === "note" ? "info" : message.severity,
    message: message.text,
  };
}

export class Editor {
  #view: EditorView;
  #extensions: Extension;

  constructor(parent: HTMLElement, events: EditorEvents) {
    // Tab is left to the browser, so that the keyboard can leave the editor.
    const run = { key: "Mod-Enter", run: () => (events.onRun(), true) };
    this.#extensions = [
      lineNumbers(),
      history(),
      bracketMatching(),
      colours,
      names(events.columns),
      keymap.of([run, ...defaultKeymap, ...historyKeymap]),
      EditorView.lineWrapping,
      EditorView.contentAttributes.of({ "aria-label": "The model" }),
      EditorView.updateListener.of((update) => {
        if (update.docChanged) events.onEdit(update.state.doc.toString());
      }),
    ];
    this.#view = new EditorView({ parent });
  }

  get text(): string {
    return this.#view.state.doc.toString();
  }

  /** Another file, with a history of its own. */
  open(doc: string): void {
    this.#view.setState(EditorState.create({ doc, extensions: this.#extensions }));
  }

  underline(messages: Message[]): void {
    const { state } = this.#view;
    this.#view.dispatch(
      setDiagnostics(
        state,
        messages.map((one) => diagnosticOf(state.doc, one)),
      ),
    );
  }
}
