import { isUtf8 } from "node:buffer";
import type { Limits } from "../codec/limits";
import { AvroBridgeError } from "../errors/avro-bridge-error";
import { parseSchema } from "../schema/parse-schema";
import { decompressions, type FileCodec } from "./compression/file-codecs";
import type { FileInput, Parsing } from "./file-input";
import { CODEC_KEY, MAGIC, SCHEMA_KEY, SYNC_MARKER_BYTES } from "./layout";

/** What an Avro file says about itself. */
export interface AvroFileHeader {
  /** The writer schema, as JSON text. */
  readonly schema: string;
  /** How the blocks are compressed. */
  readonly codec: FileCodec;
  /** Every entry of the header but the schema and the codec. */
  readonly metadata: Readonly<Record<string, Buffer>>;
  /** The 16 bytes that follow the header and each block. */
  readonly syncMarker: Buffer;
}

/** An entry costs far more memory than its two bytes in the file. */
const MAX_ENTRIES = 100_000;

export function* readHeader(input: FileInput, limits: Required<Limits>): Parsing<AvroFileHeader> {
  if (!(yield* input.has(1))) throw input.error("DAMAGED_FILE", "is missing: the file is empty");
  if (!(yield* input.has(MAGIC.length)) || !MAGIC.equals(yield* input.take(MAGIC.length))) {
    throw input.error("DAMAGED_FILE", 'does not start with "Obj" and 1: this is not an Avro file');
  }
  const entries = yield* readEntries(input, limits);
  const syncMarker = Buffer.from(yield* input.take(SYNC_MARKER_BYTES));
  const schema = schemaOf(entries.get(SCHEMA_KEY), input, limits);
  const codec = codecOf(entries.get(CODEC_KEY), input);
  entries.delete(SCHEMA_KEY);
  entries.delete(CODEC_KEY);
  return { schema, codec, metadata: Object.fromEntries(entries), syncMarker };
}

function* readEntries(input: FileInput, limits: Required<Limits>): Parsing<Map<string, Buffer>> {
  function* takeBytes(): Parsing<Buffer> {
    const size = yield* input.takeSize();
    if (input.position + size > limits.maxSchemaBytes + limits.maxBytes) {
      const problem = "is damaged, or larger than limits.maxSchemaBytes and limits.maxBytes allow";
      throw input.error("LIMIT_EXCEEDED", problem);
    }
    return Buffer.from(yield* input.take(size));
  }

  const entries = new Map<string, Buffer>();
  let total = 0;
  for (let count = yield* input.takeLong(); count !== 0; count = yield* input.takeLong()) {
    // A negative count is followed by the entries' size in bytes.
    if (count < 0) yield* input.takeSize();
    total += Math.abs(count);
    if (total > MAX_ENTRIES) {
      throw input.error("DAMAGED_FILE", `is damaged: it claims over ${MAX_ENTRIES} entries`);
    }
    for (let left = Math.abs(count); left > 0; left--) {
      entries.set((yield* takeBytes()).toString(), yield* takeBytes());
    }
  }
  return entries;
}

function schemaOf(bytes: Buffer | undefined, input: FileInput, limits: Limits): string {
  if (bytes === undefined || !isUtf8(bytes)) {
    throw input.error("DAMAGED_FILE", `is damaged: its ${SCHEMA_KEY} is missing or not UTF-8`);
  }
  try {
    return parseSchema(bytes.toString(), limits).text;
  } catch (error) {
    if (!(error instanceof AvroBridgeError)) throw error;
    throw input.error(error.code, `has an unusable schema: ${error.message}`, error, error.path);
  }
}

function codecOf(bytes: Buffer | undefined, input: FileInput): FileCodec {
  const name = bytes?.toString("utf8", 0, 40) ?? "null";
  if (Object.hasOwn(decompressions, name)) return name as FileCodec;
  const supported = `the supported ones are ${Object.keys(decompressions).join(", ")}`;
  throw input.error("UNSUPPORTED_TYPE", `names the codec ${JSON.stringify(name)}; ${supported}`);
}
