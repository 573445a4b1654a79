// The machine's own files, by way of Node.
import fs from "node:fs";
import os from "node:os";
import { codeOf } from "../engine/calls.js";

/** @typedef {import("../engine/host.js").OpenMode} OpenMode */

/** Windows cannot truncate a file that is open to append, so `write` finds the end itself. */
const { O_CREAT, O_RDWR } = fs.constants;
/** @type {Record<OpenMode, string | number>} */
const FLAGS = { r: "r", w: "w", wx: "wx", a: O_RDWR | O_CREAT, lock: "a+" };

/**
 * Makes a call on a pipe or a terminal wait, even if another program has set it not to.
 * @param {() => number} transfer
 */
export function patiently(transfer) {
  for (;;) {
    try {
      return transfer();
    } catch (error) {
      if (codeOf(error) === "EOF") return 0; // how Windows ends a pipe
      if (codeOf(error) !== "EAGAIN") throw error;
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 5);
    }
  }
}

/** @param {number} pid */
function isRunning(pid) {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return codeOf(error) === "EPERM";
  }
}

/**
 * Node has no flock. Instead each claimant appends a line to the file, and the first that is still
 * running on this machine holds the lock. It empties the file when it has done.
 * @param {string} path
 * @param {number} descriptor
 */
function claim(path, descriptor) {
  const machine = os.hostname();
  fs.writeSync(descriptor, `${String(process.pid)} ${machine}\n`);
  const holder = fs
    .readFileSync(path, "utf8")
    .split("\n")
    .filter((line) => line.endsWith(` ${machine}`))
    .map((line) => parseInt(line))
    .find((pid) => pid > 0 && isRunning(pid));
  return holder === process.pid;
}

/** @type {import("../engine/host.js").Files} */
export const diskFiles = {
  windowsPaths: process.platform === "win32",

  status(path) {
    const found = fs.statSync(path);
    const kind = found.isFile() ? "file" : found.isDirectory() ? "directory" : "other";
    return { kind, size: found.size, written: found.mtimeMs };
  },

  nameIsTaken(path) {
    try {
      return Boolean(fs.lstatSync(path));
    } catch {
      return false;
    }
  },

  sameFile(path, other) {
    if (!fs.existsSync(path) || !fs.existsSync(other)) return false;
    const [a, b] = [path, other].map((name) => fs.statSync(name, { bigint: true }));
    return a.dev === b.dev && a.ino === b.ino;
  },

  list: (directory) => fs.readdirSync(directory),
  makeDirectory: (path) => fs.mkdirSync(path),
  checkWritable: (directory) => fs.accessSync(directory, fs.constants.W_OK | fs.constants.X_OK),
  removeFile: (path) => fs.unlinkSync(path),
  removeDirectory: (path) => fs.rmdirSync(path),
  rename: (from, to) => fs.renameSync(from, to),

  sync(path) {
    let descriptor;
    try {
      descriptor = fs.openSync(path, process.platform === "win32" ? "r+" : "r");
      fs.fsyncSync(descriptor);
    } catch (error) {
      const harmless = ["ENOENT", "EACCES", "EINVAL", "ENOTSUP", "EPERM", "EISDIR"];
      if (!harmless.includes(codeOf(error) ?? "")) throw error;
    } finally {
      if (descriptor !== undefined) fs.closeSync(descriptor);
    }
  },

  open(path, mode) {
    const descriptor = fs.openSync(path, FLAGS[mode]);
    const size = () => fs.fstatSync(descriptor).size;
    let locked = false;
    return {
      size,
      read: (into, offset) =>
        patiently(() => fs.readSync(descriptor, into, 0, into.length, offset)),
      write: (bytes) =>
        patiently(() => fs.writeSync(descriptor, bytes, 0, null, mode === "a" ? size() : null)),
      truncate: (length) => fs.ftruncateSync(descriptor, length),
      lock: () => (locked = claim(path, descriptor)),
      close() {
        if (locked && fs.existsSync(path)) fs.truncateSync(path);
        fs.closeSync(descriptor);
      },
    };
  },
};
