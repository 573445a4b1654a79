// Reads a run's monitored draws from its records, whose format docs/reference/runs.md gives.
import { within, type Files } from "../workspace";

interface Layout {
  axes: { length: number; labels?: string[] }[];
  series: {
    name: string;
    monitored: boolean;
    axes: number[];
    count: number;
    elements?: number[];
  }[];
}

export interface Draws {
  names: string[];
  /** By the chain's id, a column of draws for each name. */
  chains: Map<number, Float64Array[]>;
}

function elementName(layout: Layout, series: Layout["series"][number], position: number): string {
  let rest = series.elements?.[position] ?? position;
  const labels = series.axes.toReversed().map((index) => {
    const { length = 1, labels } = layout.axes[index] ?? {};
    const at = rest % length;
    rest = Math.floor(rest / length);
    return labels?.[at] ?? at + 1;
  });
  return labels.length > 0 ? `${series.name}[${labels.reverse().join(",")}]` : series.name;
}

/** The first `most` elements, of a run that may still be writing. */
export async function readDraws(files: Files, directory: string, most: number): Promise<Draws> {
  const run = within(files, directory);
  const draws: Draws = { names: [], chains: new Map() };
  const text = await run.get("layout.json")?.text();
  if (!text) return draws;
  const layout = JSON.parse(text) as Layout;
  // A record opens with the draw's number, and closes with a checksum.
  let width = 2;
  for (const series of layout.series.filter((one) => one.monitored)) {
    width += series.count;
    for (let i = 0; i < series.count && draws.names.length < most; i++) {
      draws.names.push(elementName(layout, series, i));
    }
  }
  for (const [path, blob] of run) {
    const id = /^chains\/(\d+)\.monitored\.bin$/.exec(path)?.[1];
    if (!id) continue;
    const length = Math.floor(blob.size / (8 * width));
    const records = new Float64Array(await blob.arrayBuffer(), 0, length * width);
    const column = (j: number): Float64Array =>
      Float64Array.from({ length }, (_, d) => records[d * width + 1 + j] ?? NaN);
    draws.chains.set(
      Number(id),
      draws.names.map((_, j) => column(j)),
    );
  }
  return draws;
}
