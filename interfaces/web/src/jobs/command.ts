// Runs a tgmc command in a worker of its own, so that the page never waits for it.
import { embedded } from "../contents";
import type { Files } from "../workspace";
import type { Reply, Request, Snapshot } from "./protocol";

export interface Outcome {
  ok: boolean;
  stopped: boolean;
  stdout: string;
  stderr: string;
  /** All the files afterwards, or as they were shortly before it was stopped. */
  files: Files;
}

export interface Watch {
  signal?: AbortSignal;
  onFiles?: (files: Files) => void;
}

const OUT_OF_MEMORY =
  "error: the browser has too little memory for this. Your work is kept. Use the tgmc command, " +
  "which has no such limit: download the model and its data, or the run, and go on there.\n";

async function compileEngine(): Promise<WebAssembly.Module> {
  const text = atob(embedded("engine"));
  const packed = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) packed[i] = text.charCodeAt(i);
  const bytes = new Blob([packed]).stream().pipeThrough(new DecompressionStream("gzip"));
  return WebAssembly.compile(await new Response(bytes).arrayBuffer());
}

export const engine = compileEngine();
const script = URL.createObjectURL(new Blob([embedded("worker")], { type: "text/javascript" }));

function apply(files: Files, { paths, changes }: Snapshot): void {
  for (const { path, bytes, appended } of changes) {
    files.set(path, new Blob(appended ? [files.get(path) ?? "", bytes] : [bytes]));
  }
  const present = new Set(paths);
  for (const path of files.keys()) if (!present.has(path)) files.delete(path);
}

export async function tgmc(args: string[], files: Files, watch: Watch = {}): Promise<Outcome> {
  const request: Request = { module: await engine, args, files };
  const outcome: Outcome = {
    ok: false,
    stopped: false,
    stdout: "",
    stderr: "",
    files: new Map(files),
  };
  if (watch.signal?.aborted) return { ...outcome, stopped: true };
  const worker = new Worker(script);
  return new Promise((resolve) => {
    const end = (change: Partial<Outcome>): void => {
      worker.onmessage = null;
      worker.terminate();
      watch.signal?.removeEventListener("abort", stop);
      resolve({ ...outcome, ...change });
    };
    const stop = (): void => end({ stopped: true });
    watch.signal?.addEventListener("abort", stop);
    worker.onerror = (event) => end({ stderr: `${outcome.stderr}error: ${event.message}\n` });
    worker.onmessage = ({ data: reply }: MessageEvent<Reply>) => {
      if (reply.kind === "files") {
        apply(outcome.files, reply);
        watch.onFiles?.(outcome.files);
      } else if (reply.kind === "end") {
        end(
          reply.outOfMemory
            ? { stderr: outcome.stderr + OUT_OF_MEMORY }
            : { ok: reply.status === 0 },
        );
      } else {
        outcome[reply.kind] += reply.text;
      }
    };
    worker.postMessage(request);
  });
}
