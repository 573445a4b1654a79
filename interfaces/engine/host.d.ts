// What a program that runs the engine supplies: files, standard streams and requests to stop.

/** As fopen's; "lock" opens or creates a file to be locked. */
export type OpenMode = "r" | "w" | "wx" | "a" | "lock";

export interface Status {
  kind: "file" | "directory" | "other";
  size: number;
  /** When it was last written, in milliseconds since 1970. */
  written: number;
}

export interface OpenFile {
  size(): number;
  /** Returns a count of bytes, 0 at the end. With no offset, it goes on from the last such read. */
  read(into: Uint8Array, offset: number | null): number;
  /** Writes some of the bytes at the end, and returns how many. */
  write(bytes: Uint8Array): number;
  truncate(size: number): void;
  /** False if another process holds the lock, which lasts until `close`. */
  lock(): boolean;
  close(): void;
}

/** The calls of os/files.h. One that fails throws an error whose `code` is "ENOENT" or the like. */
export interface Files {
  readonly windowsPaths: boolean;
  status(path: string): Status;
  nameIsTaken(path: string): boolean;
  sameFile(path: string, other: string): boolean;
  list(directory: string): string[];
  makeDirectory(path: string): void;
  checkWritable(directory: string): void;
  removeFile(path: string): void;
  removeDirectory(path: string): void;
  rename(from: string, to: string): void;
  sync(path: string): void;
  open(path: string, mode: OpenMode): OpenFile;
}

export interface Command {
  /** tgmc.wasm, compiled. One module serves any number of commands. */
  module: WebAssembly.Module;
  /** The words after `tgmc`. */
  args: readonly string[];
  files: Files;
  /** Fills `into`, and returns a count of bytes. By default there is no input. */
  stdin?: (into: Uint8Array) => number;
  /** The bytes last only for the call, and may end inside a character. */
  stdout: (bytes: Uint8Array) => void;
  stderr: (bytes: Uint8Array) => void;
  /** Which of 1 (stdout) and 2 (stderr) get colours and a progress bar. */
  terminals?: readonly number[];
  environment?: Readonly<Record<string, string | undefined>>;
  /** Called when sampling begins, after which `interrupted` is heeded. */
  onInterruptible?: () => void;
  /** Asked many times a second during sampling. True acts as Ctrl-C does. */
  interrupted?: () => boolean;
  /** By default, the time since the command began. */
  cpuSeconds?: () => number;
}

export interface Outcome {
  /** The exit status. */
  status: number;
  /** Whether it failed for want of memory or of stack, which the native command has more of. */
  outOfMemory: boolean;
}
