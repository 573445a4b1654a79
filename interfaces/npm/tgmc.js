#!/usr/bin/env node
// The command tgmc for Node. This thread only passes on signals, and the worker's exit status.
import { Worker } from "node:worker_threads";
import { INTERRUPTED, INTERRUPTIBLE } from "./flags.js";

const flags = new Int32Array(new SharedArrayBuffer(8));

/** @type {number | undefined} */
let firstSignal;

/**
 * As in the native command, a signal ends the process at once unless it is sampling. One request
 * may arrive twice, by way of npx and of the terminal, so a second counts only a second later.
 * @param {NodeJS.Signals} signal
 */
function onSignal(signal) {
  firstSignal ??= performance.now();
  Atomics.store(flags, INTERRUPTED, 1);
  if (Atomics.load(flags, INTERRUPTIBLE) === 1 && performance.now() - firstSignal < 1000) return;
  process.removeAllListeners(signal);
  process.kill(process.pid, process.platform === "win32" ? "SIGKILL" : signal);
}

for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"]) process.on(signal, onSignal);

// The worker writes to the descriptors itself. Node's own streams would make them non-blocking.
new Worker(new URL("worker.js", import.meta.url), {
  workerData: { args: process.argv.slice(2), flags },
  resourceLimits: { stackSizeMb: 16 },
  stdout: true,
  stderr: true,
}).on("exit", (status) => (process.exitCode = status));
