// Follows a lesson's commands, to learn what each of its models is run on.
import { execFileSync } from "node:child_process";
import {
  accessSync,
  cpSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  writeFileSync,
} from "node:fs";
import { tmpdir } from "node:os";
import { join, posix } from "node:path";
import type { Exercise } from "../src/contents";
import { optionValue, splitWords } from "../src/words";

/** A reader who works in a copy of the examples. */
export class Reader {
  #copy = mkdtempSync(join(tmpdir(), "tgmc-lesson-"));
  #folder = "";
  /** By the directory that they write. */
  #runs = new Map<string, Exercise>();

  constructor(private examples: string) {
    cpSync(examples, this.#copy, { recursive: true });
  }

  finish(): void {
    rmSync(this.#copy, { recursive: true });
  }

  save(name: string, text: string): void {
    writeFileSync(join(this.#copy, this.#folder, name), `${text}\n`);
  }

  #changedFiles(): Record<string, string> {
    const read = (root: string): Map<string, string> => {
      const folder = join(root, this.#folder);
      const names = readdirSync(folder).filter((name) => /\.(tgm|csv)$/.test(name));
      return new Map(names.map((name) => [name, readFileSync(join(folder, name), "utf8")]));
    };
    const originals = read(this.examples);
    return Object.fromEntries(
      [...read(this.#copy)].filter(([name, text]) => originals.get(name) !== text),
    );
  }

  /** Returns the exercise, if the command is one. */
  follow(line: string): Exercise | undefined {
    const [program, command = "", ...words] = splitWords(line.replace(/ [|>].*/, ""));
    if (program === "cd") {
      this.#folder = posix.join(this.#folder, command.replace(/^lesson\d+\/?/, ""));
    } else if (program !== "tgmc" && line.includes(" >")) {
      execFileSync("sh", ["-c", line], { cwd: join(this.#copy, this.#folder) });
    } else if (command === "report") {
      const run = this.#runs.get(words[0] ?? "");
      if (run && words.length > 1) run.reportOptions = words.slice(1);
    } else if (program === "tgmc" && (command === "run" || command === "fit")) {
      const out = optionValue(words, "--out");
      const kept = words.filter((word) => word !== "--out" && word !== out);
      const count = [...kept, "--"].findIndex((word) => word.startsWith("--"));
      const [model = "", ...data] = kept.slice(0, count);
      // This throws if the lesson made one of them in a way that was not followed.
      for (const name of [model, ...data]) accessSync(join(this.#copy, this.#folder, name));
      const files = this.#changedFiles();
      const exercise: Exercise = {
        folder: this.#folder,
        command,
        model,
        data,
        options: kept.slice(count),
        files,
      };
      if (out) this.#runs.set(out, exercise);
      return exercise;
    }
    return undefined;
  }
}
