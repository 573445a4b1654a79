// What the page and a worker say to each other.

export interface Request {
  module: WebAssembly.Module;
  args: string[];
  files: Map<string, Blob>;
}

/** The files as they stand at one instant, which is what a kill would leave. */
export interface Snapshot {
  kind: "files";
  paths: string[];
  changes: { path: string; bytes: Uint8Array<ArrayBuffer>; appended: boolean }[];
}

export type Reply =
  | Snapshot
  | { kind: "stdout" | "stderr"; text: string }
  | { kind: "end"; status: number; outOfMemory: boolean };
