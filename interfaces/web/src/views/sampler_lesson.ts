// Replays real chains of three samplers on one posterior, a sweep at a time.
import { tgmc } from "../jobs/command";
import { readDraws } from "../jobs/draws";
import { colourOf, freshPen, rangeOf, scale } from "./canvas";
import { button, checkbox, element, printed, readCsv } from "./dom";

export const SAMPLER_LESSON = "samplers";
const DRAWS = 2000;
const TRAIL = 25;
const SWEEP_MILLISECONDS = 350;

const SAMPLERS = [
  {
    name: "arms",
    title: "ARMS",
    byAxis: true,
    how: "Fits an envelope to one parameter's density given the other, and draws from it.",
  },
  {
    name: "slice",
    title: "Slice",
    byAxis: true,
    how: "Picks a height under that density, and a point at which the density is above it.",
  },
  {
    name: "langevin",
    title: "Langevin",
    byAxis: false,
    how: "Follows the gradient in both at once, in a shape learnt during warm-up.",
  },
];

function modelText(centred: boolean): string {
  return `data {   # invented counts
  year  = c(11, 12, 13, 14, 15, 16, 17, 18)
  nests = c(2, 4, 3, 7, 6, 9, 8, 14)
}
model {
  nests ~ poisson(exp(a + b * ${centred ? "(year - mean(year))" : "year"}))
  a ~ normal(0, 10);  b ~ normal(0, 10)
}`;
}

interface Chain {
  a: Float64Array;
  b: Float64Array;
  effective: number;
}

async function sampleWith(
  sampler: string,
  model: string,
  signal: AbortSignal,
): Promise<Chain | undefined> {
  const options = [
    "--sampler",
    `all=${sampler}`,
    // With initial values a chain makes no jumps between modes, so each path is its sampler's alone.
    "--init",
    "a=0,b=0",
    "--chains",
    "1",
    "--draws",
    `${DRAWS}`,
    "--out",
    "run",
  ];
  const { ok, files } = await tgmc(
    ["run", "m.tgm", ...options],
    new Map([["m.tgm", new Blob([model])]]),
    { signal },
  );
  const [a, b] = (ok && (await readDraws(files, "run", 2)).chains.get(1)) || [];
  const [headings = [], , slope = []] = readCsv((await files.get("run/summary.csv")?.text()) ?? "");
  return a && b && { a, b, effective: Number(slope[headings.indexOf("ess_bulk")]) };
}

function draw(canvas: HTMLCanvasElement, chains: Chain[], k: number, sweep: number): void {
  const { context, width, height } = freshPen(canvas);
  const x = scale(rangeOf(chains.map(({ a }) => a)), [20, width - 6]);
  const y = scale(rangeOf(chains.map(({ b }) => b)), [height - 20, 6]);
  const at = (chain: Chain | undefined, d: number): [number, number] => [
    x(chain?.a[d] ?? NaN),
    y(chain?.b[d] ?? NaN),
  ];
  context.fillText("a", width / 2, height - 5);
  context.fillText("b", 5, height / 2);
  context.fillStyle = "#d3d9df";
  for (const chain of chains)
    for (let d = 0; d < DRAWS; d++) context.fillRect(...at(chain, d), 1.5, 1.5);
  context.fillStyle = context.strokeStyle = colourOf(k);
  context.lineWidth = 1.5;
  for (let d = Math.max(1, sweep - TRAIL); d <= sweep; d++) {
    const [from, to] = [at(chains[k], d - 1), at(chains[k], d)];
    context.globalAlpha = 1 - (sweep - d) / (TRAIL + 1);
    context.beginPath();
    context.moveTo(...from);
    if (SAMPLERS[k]?.byAxis) context.lineTo(to[0], from[1]);
    context.lineTo(...to);
    context.stroke();
  }
  context.beginPath();
  context.arc(...at(chains[k], sweep), 4, 0, 2 * Math.PI);
  context.fill();
}

/** `leaving` ends its work. */
export function samplerLesson(leaving: AbortSignal): HTMLElement[] {
  let chains: Chain[] = [];
  let sweep = 0;
  let playing = !matchMedia("(prefers-reduced-motion: reduce)").matches;
  let sampling = new AbortController();
  const source = printed("");
  const panels = SAMPLERS.map(({ title, how }) => {
    const canvas = element("canvas", { role: "img", "aria-label": `The path of ${title}` });
    const worth = element("p", { class: "note" });
    return {
      canvas,
      worth,
      figure: element("figure", {}, element("h3", {}, title), canvas, worth, element("p", {}, how)),
    };
  });

  const step = (): void => {
    sweep = (sweep + 1) % DRAWS;
    if (chains.length > 0) panels.forEach(({ canvas }, k) => draw(canvas, chains, k, sweep));
  };
  const sample = async (centred: boolean): Promise<void> => {
    sampling.abort();
    sampling = new AbortController();
    const signal = AbortSignal.any([leaving, sampling.signal]);
    const model = (source.textContent = modelText(centred));
    const made = await Promise.all(SAMPLERS.map(({ name }) => sampleWith(name, model, signal)));
    if (signal.aborted || !made.every((chain) => chain !== undefined)) return;
    [chains, sweep] = [made, 0];
    panels.forEach(({ worth }, k) => {
      worth.textContent = `${DRAWS} sweeps were worth ${Math.round(made[k]?.effective ?? NaN)} independent draws of b.`;
    });
    step();
  };
  const timer = setInterval(
    () => playing && source.checkVisibility() && step(),
    SWEEP_MILLISECONDS,
  );
  leaving.addEventListener("abort", () => clearInterval(timer));
  const play = button(playing ? "Pause" : "Play", () => {
    playing = !playing;
    play.textContent = playing ? "Pause" : "Play";
  });
  void sample(false);

  return [
    element("h1", {}, "Watch the samplers"),
    element(
      "p",
      {},
      "Three samplers explore the posterior of an intercept a and a slope b, shown in grey. Each line is one sweep of a real chain.",
    ),
    element(
      "div",
      { class: "bar" },
      play,
      button("One sweep", step),
      checkbox("centre the years", false, sample),
    ),
    element("div", { class: "samplers" }, ...panels.map(({ figure }) => figure)),
    element(
      "p",
      {},
      "A steeper slope needs a lower intercept, so the posterior is a narrow ridge. A sampler that moves one parameter at a time can only creep along it. Centre the years, and the ridge is gone: it is the same model, with a now the log count in the middle year.",
    ),
    source,
  ];
}
