// Runs the command, on a thread that leaves the first one free to hear Ctrl-C.
import { webcrypto } from "node:crypto";
import fs from "node:fs";
import tty from "node:tty";
import { workerData } from "node:worker_threads";
import { codeOf } from "../engine/calls.js";
import { runTgmc } from "../engine/engine.js";
import { diskFiles, patiently } from "./disk_files.js";
import { INTERRUPTED, INTERRUPTIBLE } from "./flags.js";

const BROKEN_PIPE = 128 + 13; // as a shell reports SIGPIPE

/** @param {number} descriptor */
function writerTo(descriptor) {
  /** @param {Uint8Array} bytes */
  return (bytes) => {
    try {
      for (let done = 0; done < bytes.length;)
        done += patiently(() => fs.writeSync(descriptor, bytes, done));
    } catch (error) {
      if (codeOf(error) === "EPIPE") process.exit(BROKEN_PIPE);
      throw error;
    }
  };
}

if (!("crypto" in globalThis)) Object.assign(globalThis, { crypto: webcrypto }); // before Node 19

const { args, flags } = /** @type {{ args: string[], flags: Int32Array }} */ (workerData);
const wasm = fs.readFileSync(new URL("../engine/tgmc.wasm", import.meta.url));
// Windows' console would show the bytes in its own code page, and the escapes as they are.
const plain = process.env.TERM === "dumb" || process.platform === "win32";

const { status } = await runTgmc({
  module: new WebAssembly.Module(wasm),
  args,
  files: diskFiles,
  stdin: (into) => patiently(() => fs.readSync(0, into)),
  stdout: writerTo(1),
  stderr: writerTo(2),
  terminals: plain ? [] : [1, 2].filter((descriptor) => tty.isatty(descriptor)),
  environment: process.env,
  onInterruptible: () => void Atomics.store(flags, INTERRUPTIBLE, 1),
  interrupted: () => Atomics.load(flags, INTERRUPTED) === 1,
  cpuSeconds() {
    const { user, system } = process.cpuUsage();
    return (user + system) / 1e6;
  },
});
process.exit(status);
