import { readFileSync } from "node:fs";
import type { Decompression } from "./compression";
import { loadOnce } from "./load-once";
import { instantiate } from "./web-assembly";

interface XzEmbedded {
  readonly memory: { readonly buffer: ArrayBuffer };
  create_context(): number;
  destroy_context(context: number): void;
  supply_input(context: number, length: number): void;
  get_next_output(context: number): number;
}

/** The 32-bit words of a context. Its two buffers have one size. */
const [BUFFER_SIZE, INPUT, INPUT_USED, INPUT_SIZE, OUTPUT, OUTPUT_SIZE] = [0, 1, 2, 3, 4, 5];
const [OK, STREAM_END] = [0, 1];

const PACKAGE = "xz-decompress";

/**
 * The XZ project's small decoder as WebAssembly. The package's own wrapper is asynchronous, so we
 * take the module out of it. This relies on the package's layout: its version is pinned.
 */
const library = loadOnce(PACKAGE, () => {
  const source = readFileSync(require.resolve(PACKAGE), "utf8");
  const base64 = /application\/wasm;base64,([\w+/=]+)/.exec(source)![1]!;
  return instantiate(Buffer.from(base64, "base64"), {}).exports as XzEmbedded;
});

export const xz: Decompression = {
  decompress(bytes, maxBytes) {
    const decoder = library();
    const context = decoder.create_context();
    // Views are made anew each time, as the memory is replaced when it grows.
    const words = (): Uint32Array => new Uint32Array(decoder.memory.buffer, context, 6);
    const word = (index: number): number => words()[index]!;
    const memory = (): Buffer => Buffer.from(decoder.memory.buffer);
    const parts: Buffer[] = [];
    let [read, written] = [0, 0];
    try {
      for (let status = OK; status !== STREAM_END;) {
        if (word(INPUT_USED) === word(INPUT_SIZE)) {
          const length = bytes.copy(memory(), word(INPUT), read, read + word(BUFFER_SIZE));
          decoder.supply_input(context, length);
          read += length;
        }
        // A stream that is cut short ends here too, with the status for making no progress.
        status = decoder.get_next_output(context);
        if (status > STREAM_END) throw new Error(`the xz decoder reports error ${status}`);
        written += word(OUTPUT_SIZE);
        if (written > maxBytes) return undefined;
        parts.push(Buffer.from(memory().subarray(word(OUTPUT), word(OUTPUT) + word(OUTPUT_SIZE))));
        words()[OUTPUT_SIZE] = 0;
      }
      if (read < bytes.length || word(INPUT_USED) < word(INPUT_SIZE)) {
        throw new Error("bytes follow its end");
      }
    } finally {
      decoder.destroy_context(context);
    }
    return Buffer.concat(parts, written);
  },
};
