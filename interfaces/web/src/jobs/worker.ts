// Runs one command. A busy worker hears nothing and can only be terminated, so it keeps sending
// the page what it has written.
import { runTgmc } from "engine/engine.js";
import { MemoryFiles } from "engine/memory_files.js";
import type { Reply, Request, Snapshot } from "./protocol";

const SNAPSHOT_MILLISECONDS = 150;
const DRAWS_FILE = /\.(monitored|subset)\.bin$/;
/** A record ends with its checksum, so a file of draws that still has this end was appended to. */
const END_BYTES = 64;

function send(reply: Reply, transfer: ArrayBuffer[] = []): void {
  postMessage(reply, { transfer });
}

class Mirror {
  #changed = new Set<string>();
  #sent = new Map<string, { size: number; end: Uint8Array }>();
  #sentAt = 0;

  constructor(private files: MemoryFiles) {
    files.onWrite = (path) => {
      this.#changed.add(path);
      if (performance.now() - this.#sentAt > SNAPSHOT_MILLISECONDS) this.flush();
    };
  }

  #change(path: string): Snapshot["changes"] {
    const bytes = this.files.get(path);
    if (!bytes) return [];
    const sent = this.#sent.get(path);
    const appended = sent?.end.every((byte, i) => byte === bytes[sent.size - sent.end.length + i]);
    if (DRAWS_FILE.test(path))
      this.#sent.set(path, { size: bytes.length, end: bytes.slice(-END_BYTES) });
    return [{ path, bytes: bytes.slice(appended ? sent?.size : 0), appended: appended ?? false }];
  }

  flush(): void {
    const changes = [...this.#changed].flatMap((path) => this.#change(path));
    send(
      { kind: "files", paths: this.files.paths(), changes },
      changes.map((one) => one.bytes.buffer),
    );
    this.#changed.clear();
    this.#sentAt = performance.now();
  }
}

function stream(kind: "stdout" | "stderr"): (bytes: Uint8Array) => void {
  const decoder = new TextDecoder();
  return (bytes) => send({ kind, text: decoder.decode(bytes, { stream: true }) });
}

async function run({ module, args, files: given }: Request): Promise<void> {
  const files = new MemoryFiles();
  for (const [path, blob] of given) files.put(path, new Uint8Array(await blob.arrayBuffer()));
  const mirror = new Mirror(files);
  const end = await runTgmc({
    module,
    args,
    files,
    stdout: stream("stdout"),
    stderr: stream("stderr"),
  });
  mirror.flush();
  send({ kind: "end", ...end });
}

onmessage = (event: MessageEvent<Request>) => {
  run(event.data).catch((error: unknown) => {
    const outOfMemory = error instanceof RangeError && !/stack/.test(error.message);
    if (!outOfMemory) send({ kind: "stderr", text: `error: ${String(error)}\n` });
    send({ kind: "end", status: 1, outOfMemory });
  });
};
