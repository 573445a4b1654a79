// What the live plots share: colours, scales and a sharp canvas.

/** Okabe and Ito's, which colour-blind readers can tell apart. */
const COLOURS = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9"];

export function colourOf(index: number): string {
  return COLOURS[index % COLOURS.length] ?? "black";
}

export type Range = [low: number, high: number];

export function rangeOf(columns: Iterable<Float64Array>): Range {
  let [low, high] = [Infinity, -Infinity];
  for (const column of columns) {
    for (const value of column.filter(Number.isFinite))
      [low, high] = [Math.min(low, value), Math.max(high, value)];
  }
  return low < high ? [low, high] : [low - 1, high + 1];
}

export function scale([low, high]: Range, [from, to]: Range): (value: number) => number {
  return (value) => from + ((value - low) / (high - low)) * (to - from);
}

export interface Pen {
  context: CanvasRenderingContext2D;
  width: number;
  height: number;
}

/** Clears the canvas, to be drawn on in CSS pixels. */
export function freshPen(canvas: HTMLCanvasElement): Pen {
  const { clientWidth: width, clientHeight: height } = canvas;
  canvas.width = width * devicePixelRatio;
  canvas.height = height * devicePixelRatio;
  const context = canvas.getContext("2d") as CanvasRenderingContext2D;
  context.scale(devicePixelRatio, devicePixelRatio);
  context.font = "12px system-ui, sans-serif";
  context.fillStyle = "#5c6670";
  return { context, width, height };
}
