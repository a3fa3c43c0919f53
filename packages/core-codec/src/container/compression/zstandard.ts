import { infrastructureError } from "../../errors/avro-bridge-error";
import type { Compression } from "./compression";
import { type Libzstd, libzstd } from "./libzstd";

const DEFAULT_LEVEL = 3;
const ERROR_NO_ROOM = -70;
/** WebAssembly has 2 GiB for input and output together. */
const MAX_ROOM = 2 ** 30;

export const zstandard: Compression = {
  compress(bytes) {
    const zstd = libzstd();
    const room = zstd._ZSTD_compressBound(bytes.length);
    return convert(zstd, bytes, room, (to, from) =>
      zstd._ZSTD_compress(to, room, from, bytes.length, DEFAULT_LEVEL),
    )!;
  },

  decompress(bytes, maxBytes) {
    const zstd = libzstd();
    const most = Math.min(maxBytes, MAX_ROOM);
    // Java's frames do not state their size, and others may lie: try with more and more room.
    for (let wanted = Math.max(2 ** 20, bytes.length * 4); ; wanted *= 8) {
      const room = Math.min(wanted, most);
      const result = convert(zstd, bytes, room, (to, from) =>
        zstd._ZSTD_decompress(to, room, from, bytes.length),
      );
      if (result !== undefined || room === most) return result;
    }
  },
};

/** Runs a C function from a copy of `bytes` into `room` bytes. Undefined if those are too few. */
function convert(
  zstd: Libzstd,
  bytes: Buffer,
  room: number,
  call: (to: number, from: number) => number,
): Buffer | undefined {
  const from = zstd._malloc(bytes.length + room);
  if (from === 0) throw infrastructureError("OUT_OF_MEMORY", "Zstandard ran out of memory");
  try {
    zstd.HEAPU8.set(bytes, from);
    const to = from + bytes.length;
    const result = call(to, from);
    if (result === ERROR_NO_ROOM) return undefined;
    if (zstd._ZSTD_isError(result)) throw new Error(`Zstandard reports error ${-result}`);
    return Buffer.from(zstd.HEAPU8.subarray(to, to + result));
  } finally {
    zstd._free(from);
  }
}
