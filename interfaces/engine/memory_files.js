// Files that are kept in memory, for a page. The current directory is the root.
import { systemError } from "./calls.js";

/** @typedef {import("./host.js").Files} Files */
/** @typedef {{ room: Uint8Array, size: number, written: number }} Contents */

/**
 * The one spelling of a path: "a/b" for "/a//c/../b/", and "" for the root.
 * @param {string} path
 */
function plain(path) {
  /** @type {string[]} */
  const parts = [];
  for (const part of path.split("/")) {
    if (part === "..") parts.pop();
    else if (part !== "" && part !== ".") parts.push(part);
  }
  return parts.join("/");
}

/** @param {string} key */
function parentOf(key) {
  return key.slice(0, Math.max(0, key.lastIndexOf("/")));
}

/**
 * @param {Contents} contents
 * @param {number} size
 */
function resize(contents, size) {
  if (size > contents.room.length) {
    try {
      const room = new Uint8Array(Math.max(size, Math.ceil(1.5 * contents.room.length)));
      room.set(contents.room);
      contents.room = room;
    } catch {
      throw systemError("ENOMEM");
    }
  }
  contents.room.fill(0, size, contents.size);
  contents.size = size;
  contents.written = Date.now();
}

/** @implements {Files} */
export class MemoryFiles {
  windowsPaths = false;

  /**
   * Called after the file at `path` has been made, changed or removed. A rename is the removal of
   * one path and the making of another.
   * @type {((path: string) => void) | undefined}
   */
  onWrite;

  /** @type {Map<string, Contents | "directory">} */
  #entries = new Map([["", "directory"]]);

  /**
   * Stores a copy of the bytes, making directories as need be.
   * @param {string} path
   * @param {Uint8Array} bytes
   */
  put(path, bytes) {
    const key = plain(path);
    for (let above = parentOf(key); !this.#entries.has(above); above = parentOf(above))
      this.#entries.set(above, "directory");
    this.#entries.set(key, {
      room: new Uint8Array(bytes),
      size: bytes.length,
      written: Date.now(),
    });
  }

  /**
   * A view of the file, which later writes may change.
   * @param {string} path
   */
  get(path) {
    const entry = this.#entries.get(plain(path));
    return typeof entry === "object" ? entry.room.subarray(0, entry.size) : undefined;
  }

  /** Those of all files, without a leading slash. */
  paths() {
    return [...this.#entries].filter(([, entry]) => entry !== "directory").map(([key]) => key);
  }

  /** @param {string} path */
  #find(path) {
    const key = plain(path);
    const entry = path === "" ? undefined : this.#entries.get(key);
    if (entry) return entry;
    if (key !== "") this.checkWritable(`/${parentOf(key)}`);
    throw systemError("ENOENT");
  }

  /**
   * @param {string} path
   * @param {Contents | "directory"} entry
   */
  #add(path, entry) {
    this.checkWritable(`/${parentOf(plain(path))}`);
    this.#entries.set(plain(path), entry);
    if (entry !== "directory") this.onWrite?.(plain(path));
  }

  /**
   * @param {string} path
   * @returns {import("./host.js").Status}
   */
  status(path) {
    const entry = this.#find(path);
    if (entry === "directory") return { kind: "directory", size: 0, written: Date.now() };
    return { kind: "file", size: entry.size, written: entry.written };
  }

  /** @param {string} path */
  nameIsTaken(path) {
    return this.#entries.has(plain(path));
  }

  /**
   * @param {string} path
   * @param {string} other
   */
  sameFile(path, other) {
    return this.nameIsTaken(path) && plain(path) === plain(other);
  }

  /** @param {string} directory */
  list(directory) {
    this.checkWritable(directory);
    const parent = plain(directory);
    return [...this.#entries.keys()]
      .filter((key) => key !== "" && parentOf(key) === parent)
      .map((key) => key.slice(key.lastIndexOf("/") + 1));
  }

  /** @param {string} path */
  makeDirectory(path) {
    if (this.nameIsTaken(path)) throw systemError("EEXIST");
    this.#add(path, "directory");
  }

  /** @param {string} directory */
  checkWritable(directory) {
    if (this.#find(directory) !== "directory") throw systemError("ENOTDIR");
  }

  /** @param {string} path */
  removeFile(path) {
    if (this.#find(path) === "directory") throw systemError("EISDIR");
    this.#entries.delete(plain(path));
    this.onWrite?.(plain(path));
  }

  /** @param {string} path */
  removeDirectory(path) {
    if (this.list(path).length > 0) throw systemError("ENOTEMPTY");
    if (plain(path) === "") throw systemError("EBUSY");
    this.#entries.delete(plain(path));
  }

  /**
   * @param {string} from
   * @param {string} to
   */
  rename(from, to) {
    const entry = this.#find(from);
    const [source, target] = [plain(from), plain(to)];
    if (source === target) return;
    if (source === "" || target.startsWith(`${source}/`)) throw systemError("EINVAL");
    const replaced = this.#entries.get(target);
    if (replaced && entry === "directory") this.removeDirectory(to);
    else if (replaced === "directory") throw systemError("EISDIR");
    for (const [key, moved] of [...this.#entries]) {
      if (key !== source && !key.startsWith(`${source}/`)) continue;
      this.#add(target + key.slice(source.length), moved);
      this.#entries.delete(key);
      if (moved !== "directory") this.onWrite?.(key);
    }
  }

  sync() {
    // There is no disk to wait for.
  }

  /**
   * @param {string} path
   * @param {import("./host.js").OpenMode} mode
   * @returns {import("./host.js").OpenFile}
   */
  open(path, mode) {
    if (mode === "wx" && this.nameIsTaken(path)) throw systemError("EEXIST");
    if (mode !== "r" && !this.nameIsTaken(path))
      this.#add(path, { room: new Uint8Array(), size: 0, written: Date.now() });
    const contents = this.#find(path);
    if (contents === "directory") throw systemError("EISDIR");
    /** @type {(size: number) => void} */
    const truncate = (size) => {
      resize(contents, size);
      this.onWrite?.(plain(path));
    };
    if (mode === "w" && contents.size > 0) truncate(0);
    let position = 0;
    return {
      size: () => contents.size,
      read(into, offset) {
        const start = offset ?? position;
        const part = contents.room.subarray(start, Math.min(contents.size, start + into.length));
        into.set(part);
        if (offset === null) position += part.length;
        return part.length;
      },
      write: (bytes) => {
        const end = contents.size;
        resize(contents, end + bytes.length);
        contents.room.set(bytes, end);
        this.onWrite?.(plain(path));
        return bytes.length;
      },
      truncate,
      lock: () => true,
      close: () => undefined,
    };
  }
}
