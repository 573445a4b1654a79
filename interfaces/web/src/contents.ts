// What the build puts into the page beside its code: the manual, and the help on every name.

/** A model that a click on a lesson or an example opens. */
export interface Exercise {
  folder: string;
  command: "run" | "fit";
  model: string;
  data: string[];
  options: string[];
  reportOptions?: string[];
  /** The files that the lesson has made or changed by then. */
  files: Record<string, string>;
}

export interface ManualPage {
  title: string;
  html: string;
  exercises: Exercise[];
}

export interface HelpEntry {
  forms: string;
  text: string;
}

export interface Contents {
  /** By the path of the Markdown file in the repository. */
  manual: Record<string, ManualPage>;
  help: Record<string, HelpEntry>;
}

/** The text of a script element that holds data. */
export function embedded(id: "contents" | "worker" | "engine"): string {
  return document.getElementById(id)?.textContent ?? "";
}

export const contents = JSON.parse(embedded("contents")) as Contents;
