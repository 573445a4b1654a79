// Completes the names of the language, the data and the model, and explains them on hover.
import { autocompletion, type Completion, type CompletionSource } from "@codemirror/autocomplete";
import type { Extension } from "@codemirror/state";
import { hoverTooltip } from "@codemirror/view";
import { contents, type HelpEntry } from "../contents";
import { element } from "../views/dom";

/** By its name, what a column holds. */
export type Columns = Map<string, string>;

const NAME = /[A-Za-z_][\w.]*/g;
const WHOLE_NAME = /^[A-Za-z_][\w.]*$/;
const DEFINED = /([A-Za-z_][\w.]*)(?:\[[^\]]*\])?\)?\s*(?:~|<-|=(?!=))/g;
const help = new Map(Object.entries(contents.help));

function explanation({ forms, text }: HelpEntry): HTMLElement {
  return element("div", { class: "help" }, element("pre", {}, forms), text);
}

const builtIn = [...help]
  .filter(([name]) => WHOLE_NAME.test(name))
  .map(([label, entry]): Completion => ({ label, info: () => explanation(entry) }));

function completions(columns: () => Columns): CompletionSource {
  return (context) => {
    const typed = context.matchBefore(/[A-Za-z_][\w.]*/);
    if ((!typed && !context.explicit) || context.matchBefore(/#.*/)) return null;
    const known = columns();
    const ofData = [...known].map(([label, detail]): Completion => {
      return { label, detail, boost: 2, apply: WHOLE_NAME.test(label) ? label : `\`${label}\`` };
    });
    const defined = [...context.state.doc.toString().matchAll(DEFINED)].map(
      (found) => found[1] ?? "",
    );
    const ofModel = [...new Set(defined)]
      .filter((label) => !known.has(label))
      .map((label): Completion => ({ label, detail: "in the model", boost: 1 }));
    const options = [...ofData, ...ofModel, ...builtIn];
    return { from: typed?.from ?? context.pos, options, validFor: WHOLE_NAME };
  };
}

// A name may be both a variable and a function, so only a call gets the function's help.
function hovering(columns: () => Columns): Extension {
  return hoverTooltip((view, position) => {
    const line = view.state.doc.lineAt(position);
    const at = position - line.from;
    const found = [...line.text.matchAll(NAME)].find((name) => name.index + name[0].length >= at);
    if (!found || found.index > at) return null;
    const [name] = found;
    const end = found.index + name.length;
    const column = columns().get(name);
    const entry = /^\s*\(/.test(line.text.slice(end))
      ? help.get(name)
      : column && { forms: name, text: `A column: ${column}` };
    if (!entry) return null;
    return {
      pos: line.from + found.index,
      end: line.from + end,
      create: () => ({ dom: explanation(entry) }),
    };
  });
}

export function names(columns: () => Columns): Extension {
  return [autocompletion({ override: [completions(columns)], icons: false }), hovering(columns)];
}
