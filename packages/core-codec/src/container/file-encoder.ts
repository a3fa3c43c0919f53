import { randomBytes } from "node:crypto";
import { types } from "node:util";
import { resolveLimits } from "../codec/limits";
import { type EncoderOptions, encoderOptionRules } from "../codec/options";
import { compileEncoder } from "../encode/compile-encoder";
import { checkOptions, invalidOption, option, type OptionRule } from "../options/check-options";
import { parseSchema } from "../schema/parse-schema";
import type { Schema } from "../schema/schema-input";
import { isPlainObject } from "../values/objects";
import { compressions, FILE_CODECS, type FileCodec } from "./compression/file-codecs";
import { CODEC_KEY, MAGIC, SCHEMA_KEY, SYNC_MARKER_BYTES } from "./layout";
import { withoutLegacyMarks } from "./spark-marks";

/** Options for writing an Avro file. */
export interface FileEncoderOptions extends EncoderOptions {
  /** One of `FILE_CODECS`. Default: `"deflate"`, which every Avro reader knows. */
  readonly codec?: FileCodec;
  /** Entries for the header. Keys that start with `avro.` are reserved. */
  readonly metadata?: Readonly<Record<string, string | Uint8Array>>;
  /** The most bytes of records in a block, unless one record is larger. Default: 64 KiB. */
  readonly blockBytes?: number;
  /** The 16 bytes that separate blocks. Default: random ones, so files differ from run to run. */
  readonly syncMarker?: Uint8Array;
}

/** Turns records into the bytes of an Avro file. */
export interface AvroFileEncoder<T> {
  /** Adds a record. Gives the file's next bytes if a block is complete. A bad record adds nothing. */
  write(record: T): Buffer | undefined;
  /** Gives the rest of the file. */
  end(): Buffer;
}

export const fileEncoderRules = {
  ...encoderOptionRules,
  codec: option.oneOf(...FILE_CODECS),
  metadata: {
    expected: 'an object of strings or bytes, with no key that starts with "avro."',
    accepts: (value) =>
      isPlainObject(value) &&
      Object.entries(value).every(
        ([key, entry]) =>
          !key.startsWith("avro.") && (typeof entry === "string" || types.isUint8Array(entry)),
      ),
  },
  blockBytes: option.integer(1),
  syncMarker: {
    expected: `${SYNC_MARKER_BYTES} bytes`,
    accepts: (value) => types.isUint8Array(value) && value.length === SYNC_MARKER_BYTES,
  },
} satisfies Record<keyof FileEncoderOptions, OptionRule>;

/** Encodes an Avro object container file, for a pipe, an upload or any other sink of bytes. */
export function createAvroFileEncoder<T = unknown>(
  schema: Schema<T>,
  options: FileEncoderOptions = {},
): AvroFileEncoder<T> {
  checkOptions("createAvroFileEncoder", options, fileEncoderRules);
  const { codec = "deflate", metadata = {}, blockBytes = 64 * 1024, syncMarker, ...rest } = options;
  const compression = compressions[codec as keyof typeof compressions];
  const encode = compileEncoder<T>(schema, rest);
  const encodeLong = compileEncoder<number>('"long"', {});
  const marker = Buffer.from(syncMarker ?? randomBytes(SYNC_MARKER_BYTES));
  // What we write, we can read under the same limits.
  const limits = resolveLimits(rest.limits);
  const maxBytes = Math.min(blockBytes, limits.maxBytes);
  const maxCount = Math.min(maxBytes, limits.maxZeroWidthItems || Infinity);

  const entries = {
    [SCHEMA_KEY]: parseSchema(schema, limits).text,
    [CODEC_KEY]: codec,
    ...(rest.logicalTypes === false ? metadata : withoutLegacyMarks(metadata)),
  };
  let unsent = [MAGIC, encodeMetadata(entries), marker];
  let records: Buffer[] = [];
  let recordBytes = 0;
  let ended = false;

  function flush(): Buffer {
    const parts = [...unsent];
    if (records.length > 0) {
      const data = compression.compress(Buffer.concat(records, recordBytes));
      parts.push(encodeLong(records.length), encodeLong(data.length), data, marker);
    }
    unsent = [];
    records = [];
    recordBytes = 0;
    return Buffer.concat(parts);
  }

  return {
    write(record) {
      if (ended) throw invalidOption("write", "the Avro file has already been ended");
      const bytes = encode(record);
      const full = recordBytes + bytes.length > maxBytes || records.length >= maxCount;
      const output = full && records.length > 0 ? flush() : undefined;
      records.push(bytes);
      recordBytes += bytes.length;
      return output;
    },
    end() {
      ended = true;
      return flush();
    },
  };
}

function encodeMetadata(entries: Record<string, string | Uint8Array>): Buffer {
  const encode = compileEncoder<Map<string, Buffer>>('{"type":"map","values":"bytes"}', {});
  return encode(new Map(Object.entries(entries).map(([key, value]) => [key, Buffer.from(value)])));
}
