// The part that we use of glue.js, which Emscripten writes.

export interface Settings {
  /** Receives the calls of os/emscripten/host.h, by way of imports.js. */
  host: Record<string, (...numbers: number[]) => number>;
  preRun: ((instance: Instance) => void)[];
  printErr(text: string): void;
  instantiateWasm(
    imports: { env: { emscripten_resize_heap: (size: number) => boolean | undefined } },
    receive: (instance: WebAssembly.Instance) => void,
  ): object;
}

export interface Instance {
  ENV: Record<string, string | undefined>;
  /** Replaced whenever the memory grows. */
  HEAPU8: Uint8Array;
  _main(count: number, words: number): number;
  _malloc(size: number): number;
}

export default function instantiate(settings: Settings): Promise<Instance>;
