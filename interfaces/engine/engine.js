// Runs one command of tgmc in WebAssembly, in a page's worker or in Node.
import { hostCalls } from "./calls.js";
import instantiate from "./glue.js";

/** @typedef {import("./glue.js").Instance} Instance */

/**
 * Copies the words into the engine's memory, and returns the address of their list.
 * @param {Instance} instance
 * @param {readonly string[]} words
 */
function storeWords(instance, words) {
  /** @type {(bytes: Uint8Array) => number} */
  const store = (bytes) => {
    const at = instance._malloc(bytes.length);
    instance.HEAPU8.set(bytes, at);
    return at;
  };
  const addresses = words.map((word) => store(new TextEncoder().encode(`${word}\0`)));
  return store(new Uint8Array(Uint32Array.from([...addresses, 0]).buffer));
}

/**
 * Each command has an instance of its own, so none inherits another's memory. The thread is busy
 * until the command ends. Only a defect in tgmc rejects the promise.
 * @param {import("./host.js").Command} command
 * @returns {Promise<import("./host.js").Outcome>}
 */
export async function runTgmc(command) {
  /** @type {(line: string) => void} */
  const say = (line) => command.stderr(new TextEncoder().encode(`${line}\n`));
  let refused = false;

  /** @type {Instance} */
  const instance = await new Promise((resolve, reject) => {
    instantiate({
      host: hostCalls(command, () => instance.HEAPU8),
      preRun: [({ ENV }) => Object.assign(ENV, command.environment)],
      printErr: say,
      instantiateWasm(imports, receive) {
        const grow = imports.env.emscripten_resize_heap;
        imports.env.emscripten_resize_heap = (size) => {
          const grown = grow(size);
          refused ||= !grown;
          return grown;
        };
        WebAssembly.instantiate(command.module, imports).then(receive).catch(reject);
        return {};
      },
    }).then(resolve, reject);
  });

  try {
    const words = ["tgmc", ...command.args];
    const status = instance._main(words.length, storeWords(instance, words));
    const outOfMemory = refused && status === 1;
    if (outOfMemory)
      say("note: WebAssembly has at most 2 GB; the native command has no such limit");
    return { status, outOfMemory };
  } catch (error) {
    // Firefox reports a full stack as an InternalError, and the others as a RangeError.
    if (!(error instanceof Error && ["RangeError", "InternalError"].includes(error.name)))
      throw error;
    say("tgmc: error: this is nested too deeply for WebAssembly; use the native command");
    return { status: 1, outOfMemory: true };
  }
}
