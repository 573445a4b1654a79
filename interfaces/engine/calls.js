// Answers the calls of os/emscripten/host.h, turning addresses into values and errors into numbers.

/** @typedef {import("./host.js").Command} Command */
/** @typedef {import("./host.js").OpenFile} OpenFile */
/** @typedef {(...numbers: number[]) => number | boolean | void} Call */

/** WASI's numbers, which Emscripten's errno.h uses. @type {Record<string, number | undefined>} */
const ERRNO = {
  EACCES: 2,
  EBADF: 8,
  EBUSY: 10,
  EDQUOT: 19,
  EEXIST: 20,
  EFBIG: 22,
  EINVAL: 28,
  EIO: 29,
  EISDIR: 31,
  ELOOP: 32,
  EMFILE: 33,
  ENAMETOOLONG: 37,
  ENOENT: 44,
  ENOMEM: 48,
  ENOSPC: 51,
  ENOTDIR: 54,
  ENOTEMPTY: 55,
  EPERM: 63,
  EPIPE: 64,
  EROFS: 69,
  ESPIPE: 70,
  EXDEV: 75,
};
const EIO = 29;
const KINDS = ["file", "directory", "other"]; // as in EntryKind

/** @param {string} code such as "ENOENT" */
export function systemError(code) {
  return Object.assign(new Error(code), { code });
}

/** @param {unknown} error */
export function codeOf(error) {
  return error instanceof Error && "code" in error ? String(error.code) : undefined;
}

/**
 * @param {Call} call
 * @returns {(...numbers: number[]) => number} its result as a number, or minus an errno
 */
function guarded(call) {
  return (...numbers) => {
    try {
      return Number(call(...numbers) ?? 0);
    } catch (error) {
      const code = codeOf(error);
      if (code === undefined) throw error;
      return -(ERRNO[code] ?? EIO);
    }
  };
}

/**
 * @param {Command} command
 * @param {() => Uint8Array} memory the engine's, as it is now
 */
export function hostCalls(command, memory) {
  const { files } = command;
  const decoder = new TextDecoder("utf-8", { ignoreBOM: true });
  const began = performance.now();
  const elapsed = () => (performance.now() - began) / 1000;
  /** @type {Map<number, OpenFile>} */
  const opened = new Map();
  let lastDescriptor = 2;

  /** @type {(at: number, size: number) => Uint8Array} */
  const bytes = (at, size) => memory().subarray(at, at + size);
  /** @type {(at: number) => string} */
  const text = (at) => decoder.decode(memory().subarray(at, memory().indexOf(0, at)));
  /** @type {(descriptor: number) => OpenFile} */
  const file = (descriptor) => {
    const found = opened.get(descriptor);
    if (!found) throw systemError("EBADF");
    return found;
  };

  /**
   * WASI's fd_read and fd_write, which only the standard streams use.
   * @param {(descriptor: number, bytes: Uint8Array) => number} transfer
   * @returns {(...numbers: number[]) => number}
   */
  const vectored = (transfer) => {
    const call = guarded((descriptor, vectors, count, result) => {
      const words = new Uint32Array(memory().buffer);
      let total = 0;
      for (let i = vectors / 4; i < vectors / 4 + 2 * count; i += 2) {
        const done = words[i + 1] > 0 ? transfer(descriptor, bytes(words[i], words[i + 1])) : 0;
        total += done;
        if (done < words[i + 1]) break;
      }
      words[result / 4] = total;
    });
    return (...numbers) => -call(...numbers);
  };

  /** @type {Record<string, Call>} */
  const calls = {
    status(path, result) {
      const { kind, size, written } = files.status(text(path));
      const age = (Date.now() - written) / 1000;
      new Float64Array(memory().buffer, result, 3).set([KINDS.indexOf(kind), size, age]);
    },
    name_is_taken: (path) => files.nameIsTaken(text(path)),
    same_file: (path, other) => files.sameFile(text(path), text(other)),
    make_directory: (path) => files.makeDirectory(text(path)),
    check_writable: (path) => files.checkWritable(text(path)),
    remove_file: (path) => files.removeFile(text(path)),
    remove_directory: (path) => files.removeDirectory(text(path)),
    rename: (from, to) => files.rename(text(from), text(to)),
    sync: (path) => files.sync(text(path)),
    list(path, into, room) {
      const names = files.list(text(path)).map((name) => `${name}\0`);
      const encoded = new TextEncoder().encode(names.join(""));
      if (encoded.length <= room) memory().set(encoded, into);
      return encoded.length;
    },
    open(path, mode) {
      const how = /** @type {import("./host.js").OpenMode} */ (text(mode));
      opened.set(++lastDescriptor, files.open(text(path), how));
      return lastDescriptor;
    },
    close(descriptor) {
      const closing = file(descriptor);
      opened.delete(descriptor);
      closing.close();
    },
    size: (descriptor) => file(descriptor).size(),
    read: (descriptor, into, size, offset) =>
      file(descriptor).read(bytes(into, size), offset < 0 ? null : offset),
    write: (descriptor, from, size) => file(descriptor).write(bytes(from, size)),
    truncate: (descriptor, size) => file(descriptor).truncate(size),
    lock: (descriptor) => file(descriptor).lock(),
    has_windows_paths: () => files.windowsPaths,
    is_terminal: (descriptor) => command.terminals?.includes(descriptor),
    catch_interrupts: () => command.onInterruptible?.(),
    is_interrupted: () => command.interrupted?.(),
    elapsed_seconds: elapsed,
    cpu_seconds: command.cpuSeconds ?? elapsed,
    random: (into, size) => void crypto.getRandomValues(bytes(into, size)),
  };

  return {
    ...Object.fromEntries(
      Object.entries(calls).map(([name, call]) => [`host_${name}`, guarded(call)]),
    ),
    fd_read: vectored((_, into) => command.stdin?.(into) ?? 0),
    fd_write: vectored((descriptor, output) => {
      (descriptor === 1 ? command.stdout : command.stderr)(output);
      return output.length;
    }),
  };
}
