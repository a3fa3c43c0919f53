import type { Decompression } from "./compression";
import { loadOnce } from "./load-once";

interface Library {
  readonly Stream: new () => object;
  /** Reads one bzip2 stream, and checks its checksums. */
  decode(input: { readByte(): number }, output: { writeByte(byte: number): void }): void;
}

// eslint-disable-next-line @typescript-eslint/no-require-imports -- loaded at first use
const library = loadOnce("seek-bzip", () => require("seek-bzip") as Library);

const OVER_THE_LIMIT = new Error("over the limit");

export const bzip2: Decompression = {
  decompress(bytes, maxBytes) {
    const bunzip = library();
    let result = Buffer.allocUnsafe(Math.min(maxBytes, 128 * 1024));
    let [read, written] = [0, 0];
    // Given a buffer, the library would read past its end, and write without limit.
    const input = Object.assign(new bunzip.Stream(), {
      readByte(): number {
        if (read === bytes.length) throw new Error("it is cut short");
        return bytes[read++]!;
      },
    });
    const writeByte = (byte: number): void => {
      if (written === maxBytes) throw OVER_THE_LIMIT;
      if (written === result.length) {
        result = Buffer.concat([result], Math.min(maxBytes, written * 4));
      }
      result[written++] = byte;
    };
    try {
      do bunzip.decode(input, { writeByte });
      while (read < bytes.length);
    } catch (error) {
      if (error === OVER_THE_LIMIT) return undefined;
      throw error;
    }
    return result.subarray(0, written);
  },
};
