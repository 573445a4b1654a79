// A run as the commands that make it: a worker for each chain, as on a cluster, and then pooling.
import { optionValue } from "../words";
import type { Files } from "../workspace";
import { tgmc, type Outcome } from "./command";

export interface Task {
  /** The model, its data and the options. */
  words: string[];
  files: Files;
  directory: string;
}

export interface Progress {
  signal: AbortSignal;
  onDraws: (files: Files, directory: string) => void;
}

const USUAL_CHAINS = 4;
const MOST_WORKERS = 8;

export function fit({ words, files, directory }: Task, { signal }: Progress): Promise<Outcome> {
  return tgmc(["fit", ...words, "--quiet", "--out", directory], files, { signal });
}

/** If it is stopped, its draws so far are summarised. */
async function sample(
  args: string[],
  files: Files,
  directory: string,
  progress: Progress,
): Promise<Outcome> {
  const onFiles = (now: Files): void => progress.onDraws(now, directory);
  const outcome = await tgmc([...args, "--quiet"], files, { signal: progress.signal, onFiles });
  if (!outcome.stopped || !outcome.files.has(`${directory}/run.json`)) return outcome;
  return { ...(await tgmc(["summary", directory], outcome.files)), stopped: true };
}

export function resume(
  files: Files,
  directory: string,
  options: string[],
  progress: Progress,
): Promise<Outcome> {
  return sample(["resume", directory, ...options], files, directory, progress);
}

export async function run({ words, files, directory }: Task, progress: Progress): Promise<Outcome> {
  const seed = optionValue(words, "--seed") ? [] : ["--seed", `${Math.floor(Math.random() * 1e9)}`];
  const args = ["run", ...words, ...seed];
  const count = Number(optionValue(words, "--chains") ?? USUAL_CHAINS);
  // The command itself judges an odd count.
  if (!Number.isInteger(count) || count < 2 || count > MOST_WORKERS) {
    return sample([...args, "--out", directory], files, directory, progress);
  }

  const places = Array.from({ length: count }, (_, k) => `runs/.chain-${k + 1}`);
  const failure = new AbortController();
  const signal = AbortSignal.any([progress.signal, failure.signal]);
  const chains = await Promise.all(
    places.map(async (place, k) => {
      const onFiles = (now: Files): void => progress.onDraws(now, place);
      const own = ["--chain-id", `${k + 1}`, "--out", place, "--quiet"];
      const outcome = await tgmc([...args, ...own], files, { signal, onFiles });
      if (!outcome.ok && !outcome.stopped) failure.abort();
      return outcome;
    }),
  );
  const failed = chains.find((chain) => !chain.ok && !chain.stopped);
  const stopped = progress.signal.aborted;
  const stderr = (failed ?? chains[0])?.stderr ?? "";
  const written: Files = new Map(chains.flatMap((chain) => [...chain.files]));
  if (!places.every((place) => written.has(`${place}/run.json`))) {
    return { ok: false, stopped, stdout: "", stderr, files };
  }

  const pooled = await tgmc(["summary", ...places, "--out", directory], written);
  if (failed || stopped) return { ...pooled, ok: pooled.ok && !failed, stopped, stderr };
  // Only the pooled chains can tell how long the run must be.
  const whole =
    pooled.ok && !optionValue(words, "--draws")
      ? await resume(pooled.files, directory, [], progress)
      : pooled;
  return {
    ...whole,
    stdout: whole.stdout.replace(/^Resuming .*\n/, ""),
    stderr: stderr + whole.stderr,
  };
}
