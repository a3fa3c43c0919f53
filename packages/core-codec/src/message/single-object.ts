import { types } from "node:util";
import {
  type DecoderOptions,
  decoderOptionRules,
  type EncoderOptions,
  encoderOptionRules,
} from "../codec/options";
import { dataError } from "../errors/avro-bridge-error";
import { kindOf } from "../errors/kind-of";
import { meaningOf } from "../logical/annotations";
import { checkOptions, invalidOption } from "../options/check-options";
import { fingerprint64 } from "../schema/fingerprint";
import type { AvroType } from "../schema/model";
import { parseSchema } from "../schema/parse-schema";
import type { Schema } from "../schema/schema-input";
import { FramedDecoder } from "./framed-decoder";
import { createFramedEncoder } from "./framed-encoder";
import type { SchemaId } from "./framing";
import { singleObjectFraming } from "./single-object-framing";

/** Compiles a writer of Avro's single-object encoding: each value after its schema's fingerprint. */
export function createSingleObjectEncoder<T = unknown>(
  schema: Schema<T>,
  options: EncoderOptions = {},
): (value: T) => Buffer {
  checkOptions("createSingleObjectEncoder", options, encoderOptionRules);
  const { text } = parseSchema(schema, options.limits);
  const id = String(fingerprint64(text));
  return createFramedEncoder<T>(singleObjectFraming, { id, schema: text }, options).encode;
}

/**
 * Makes a reader of Avro's single-object encoding. Each payload's fingerprint chooses one of the
 * `writerSchemas`; any other fingerprint is an `UNKNOWN_SCHEMA_ID` error.
 */
export function createSingleObjectDecoder<T = unknown>(
  writerSchemas: readonly Schema[],
  options: DecoderOptions<T> = {},
): (payload: Uint8Array) => T {
  const owner = "createSingleObjectDecoder";
  checkOptions(owner, options, decoderOptionRules);
  if (!Array.isArray(writerSchemas) || writerSchemas.length === 0) {
    throw invalidOption(owner, "expected an array of one or more writer schemas");
  }
  if (options.readerSchema !== undefined) parseSchema(options.readerSchema, options.limits);

  const known = new Map<SchemaId, { text: string; logicalTypes: string }>();
  for (const schema of writerSchemas as readonly Schema[]) {
    const { text, root } = parseSchema(schema, options.limits);
    const id = String(fingerprint64(text));
    const logicalTypes = JSON.stringify(logicalTypesIn(root));
    // A fingerprint leaves logical types out, so 12.30 could be read as 1.230.
    if ((known.get(id)?.logicalTypes ?? logicalTypes) !== logicalTypes) {
      const problem = `two schemas have the fingerprint ${id} but different logical types`;
      throw invalidOption(owner, `${problem}, so a payload cannot say which one wrote it`);
    }
    known.set(id, { text, logicalTypes });
  }

  function schemaWith(id: SchemaId): string {
    const schema = known.get(id);
    if (schema) return schema.text;
    throw dataError("UNKNOWN_SCHEMA_ID", `no given writer schema has the fingerprint ${id}`);
  }

  const decoder = new FramedDecoder<T>(singleObjectFraming, options);
  return (payload) => {
    if (types.isUint8Array(payload)) return decoder.decode(payload, undefined, schemaWith);
    throw dataError("INVALID_VALUE", `expected bytes to decode, found ${kindOf(payload)}`);
  };
}

/** The logical type of each part, in an order that depends only on the canonical form. */
function logicalTypesIn(root: AvroType): unknown[] {
  const parts = [root];
  const visited = new Set<AvroType>();
  for (const type of parts) {
    if (type.kind === "record" && !visited.has(type)) {
      visited.add(type);
      for (const field of type.fields) parts.push(field.type);
    } else if (type.kind === "union") parts.push(...type.branches);
    else if (type.kind === "array") parts.push(type.items);
    else if (type.kind === "map") parts.push(type.values);
  }
  return parts.map((type) => ["logical" in type && type.logical, meaningOf(type)?.sense]);
}
