import { closeSync, fstatSync, openSync, readSync, statSync } from "node:fs";
import { configurationError, infrastructureError } from "../errors/avro-bridge-error";
import { accessFile } from "../text/file-error";

/** A file as it was at one moment; reading it after it has changed is an error. */
export interface FileSource {
  /** What errors call it. */
  readonly name: string;
  readonly size: number;
  /** One or more bytes, from a position before the end. */
  chunkAt(position: number): Buffer;
}

const CHUNK_BYTES = 256 * 1024;

/**
 * A file on disk. It is open only during each read, so a reader that is abandoned, as Beam abandons
 * a failed bundle, leaks nothing.
 */
export function diskSource(path: string): FileSource {
  const stats = accessFile("read", path, () => statSync(path));
  if (!stats.isFile()) {
    const kind = stats.isDirectory() ? "a folder" : "not a regular file; read it as a stream";
    throw configurationError("FILE_ACCESS", `cannot read ${path}: it is ${kind}`);
  }
  return {
    name: path,
    size: stats.size,
    chunkAt(position) {
      const chunk = Buffer.allocUnsafe(Math.min(CHUNK_BYTES, stats.size - position));
      const { length, now } = accessFile("read", path, () => {
        const file = openSync(path, "r");
        try {
          return { length: readSync(file, chunk, 0, chunk.length, position), now: fstatSync(file) };
        } finally {
          closeSync(file);
        }
      });
      if (length === 0 || now.size !== stats.size || now.mtimeMs !== stats.mtimeMs) {
        throw infrastructureError("FILE_ACCESS", `${path} changed while it was being read`);
      }
      return chunk.subarray(0, length);
    },
  };
}
