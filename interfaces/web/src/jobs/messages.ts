// Reads the errors, warnings and notes that a command prints.

export interface Message {
  severity: "error" | "warning" | "note";
  file?: string;
  line?: number;
  /** Counted in characters, from 1. */
  column?: number;
  /** How many characters the carets mark. */
  width: number;
  text: string;
  /** As it was printed, with its place and its excerpt. */
  whole: string;
}

const OPENING = /^(?:(\S.*?)(?::(\d+))?(?::(\d+))?: )??(error|warning|note): (.*)/;

/** Lines of progress and timings are left out. */
export function readMessages(stderr: string): Message[] {
  return stderr.split(/\n(?! )/).flatMap((whole) => {
    const [, file, line, column, severity, text] = OPENING.exec(whole) ?? [];
    if (text === undefined) return [];
    return {
      severity: severity as Message["severity"],
      file,
      line: line ? Number(line) : undefined,
      column: column ? Number(column) : undefined,
      width: /\n +(\^~*)$/.exec(whole)?.[1]?.length ?? 0,
      text,
      whole,
    };
  });
}
