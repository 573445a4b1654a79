// Each chain's draws of the first few parameters, as they arrive.
import { readDraws } from "../jobs/draws";
import type { Files } from "../workspace";
import { colourOf, freshPen, rangeOf, scale } from "./canvas";
import { element, say } from "./dom";

const MOST_PARAMETERS = 6;
const MOST_POINTS = 1500;
const MARGIN = 56;

export class Traces {
  #chains = new Map<number, Float64Array[]>();
  #reading = new Set<string>();
  #closed = false;

  constructor(private parent: HTMLElement) {
    parent.replaceChildren();
  }

  close(): void {
    this.#closed = true;
    this.parent.replaceChildren();
  }

  /** News of a directory is dropped while its last is still being read. */
  async update(files: Files, directory: string): Promise<void> {
    if (this.#reading.has(directory)) return;
    this.#reading.add(directory);
    const { names, chains } = await readDraws(files, directory, MOST_PARAMETERS);
    this.#reading.delete(directory);
    chains.forEach((columns, id) => this.#chains.set(id, columns));
    const lengths = [...this.#chains.values()].map((columns) => columns[0]?.length ?? 0);
    const longest = Math.max(0, ...lengths);
    if (this.#closed || longest === 0) return;
    say(
      `Sampling: ${lengths.reduce((sum, length) => sum + length).toLocaleString("en")} draws so far.`,
    );
    names.forEach((name, j) => this.#draw(j, name, longest));
  }

  #draw(j: number, name: string, longest: number): void {
    const canvas =
      this.parent.children[j] ??
      element("canvas", { role: "img", "aria-label": `Draws of ${name}` });
    if (!canvas.parentNode) this.parent.append(canvas);
    const { context, width, height } = freshPen(canvas as HTMLCanvasElement);
    const range = rangeOf([...this.#chains.values()].flatMap((columns) => columns.slice(j, j + 1)));
    const [x, y] = [scale([0, longest], [MARGIN, width]), scale(range, [height - 6, 22])];
    context.fillText(name, MARGIN, 14);
    context.textAlign = "right";
    for (const end of range) context.fillText(end.toPrecision(3), MARGIN - 6, y(end) + 4);
    context.globalAlpha = 0.6;
    const stride = Math.ceil(longest / MOST_POINTS);
    for (const [id, columns] of this.#chains) {
      context.beginPath();
      columns[j]?.forEach((value, d) => d % stride === 0 && context.lineTo(x(d), y(value)));
      context.strokeStyle = colourOf(id - 1);
      context.stroke();
    }
  }
}
