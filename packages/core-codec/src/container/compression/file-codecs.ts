import { bzip2 } from "./bzip2";
import type { Compression, Decompression } from "./compression";
import { deflate } from "./deflate";
import { snappy } from "./snappy";
import { xz } from "./xz";
import { zstandard } from "./zstandard";

/** The names of the codecs that files can be read and written with. */
export const FILE_CODECS = ["null", "deflate", "snappy", "zstandard"] as const;

/** How the blocks of a file are compressed, by Avro's name for it. `bzip2` and `xz` are only read. */
export type FileCodec = (typeof FILE_CODECS)[number] | "bzip2" | "xz";

const none: Compression = {
  compress: (bytes) => bytes,
  decompress: (bytes, maxBytes) => (bytes.length > maxBytes ? undefined : bytes),
};

export const compressions = { null: none, deflate, snappy, zstandard };

export const decompressions: Readonly<Record<FileCodec, Decompression>> = {
  ...compressions,
  bzip2,
  xz,
};
