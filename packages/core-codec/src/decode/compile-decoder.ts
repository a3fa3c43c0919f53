import { types } from "node:util";
import { guardSchemaDepth, type Limits, resolveLimits } from "../codec/limits";
import type { DecoderOptions } from "../codec/options";
import { errorFor, Fault, fault, tooLarge } from "../errors/fault";
import { compileOnce } from "../compiler/program-cache";
import { kindOf } from "../errors/kind-of";
import type { LegacyCalendar } from "../logical/legacy-calendar";
import { mappingOf } from "../logical/mapping";
import { planReading } from "../resolution/plan-reading";
import { parseSchema } from "../schema/parse-schema";
import type { Schema } from "../schema/schema-input";
import { generateReader, type Reader } from "./emit";
import * as heap from "./runtime/heap";
import * as source from "./runtime/input";

const { VALUES_BETWEEN_CHECKS } = heap;
const { input } = source;

/** Reads the datum at `start`, and leaves its end in `input.offset`. */
type DatumReader<T> = (bytes: Uint8Array, start: number) => T;

/** A decoder for a datum that fills its bytes from `start` on. The options are not checked here. */
export function compileDecoder<T>(
  writer: Schema,
  options: DecoderOptions<T> = {},
  layout: { readonly rawRootBytes?: boolean } = {},
): (bytes: Uint8Array, start: number) => T {
  const decode = compileDatumReader(writer, options, !options.allowTrailingBytes);
  if (!layout.rawRootBytes || parseSchema(writer, options.limits).root.kind !== "bytes")
    return decode;
  return (bytes, start) => decode(withLength(bytes.subarray(start)), 0);
}

/** A decoder for one datum after another, which moves the cursor past each. */
export function compileBlockDecoder<T>(
  writer: Schema,
  options: DecoderOptions<T> = {},
  layout: { readonly legacyCalendar?: LegacyCalendar } = {},
): (cursor: { readonly bytes: Uint8Array; offset: number }) => T {
  const decode = compileDatumReader(writer, options, false, layout.legacyCalendar);
  return (cursor) => {
    const value = decode(cursor.bytes, cursor.offset);
    cursor.offset = input.offset;
    return value;
  };
}

function compileDatumReader<T>(
  writer: Schema,
  options: DecoderOptions<T>,
  whole: boolean,
  legacyCalendar?: LegacyCalendar,
): DatumReader<T> {
  const limits = resolveLimits(options.limits);
  const { maxBytes, maxDepth, maxZeroWidthItems } = limits;
  const read = readerFor(writer, options, limits, legacyCalendar);
  return (bytes, start) => {
    try {
      if (!(bytes instanceof Uint8Array)) requireBytes(bytes);
      input.maxZeroWidthItems = maxZeroWidthItems;
      input.zeroWidthItems = 0;
      input.valuesUntilCheck = VALUES_BETWEEN_CHECKS;
      input.otherHeapMib = -1;
      if (bytes.length - start > maxBytes) {
        if (whole) throw tooLarge(maxBytes);
        return readWithinLimit(read, bytes, start, limits) as T;
      }
      const value = read(bytes, start, maxDepth);
      if (whole && input.offset !== bytes.length) throw trailingBytes(bytes);
      return value as T;
    } catch (thrown) {
      throw errorFor(thrown, "decode");
    }
  };
}

function readerFor(
  schema: Schema,
  options: DecoderOptions,
  limits: Required<Limits>,
  legacyCalendar?: LegacyCalendar,
): Reader {
  const { readerSchema, evolution = "resolve" } = options;
  const { maxDepth } = limits;
  const writer = parseSchema(schema, limits);
  const reader = readerSchema === undefined ? writer : parseSchema(readerSchema, limits);
  const settings = { mapping: mappingOf(options), maxDepth, legacyCalendar };
  return compileOnce([writer, reader], { evolution, ...settings }, () =>
    guardSchemaDepth(() =>
      generateReader(planReading(writer.root, reader.root, evolution, settings.mapping), settings),
    ),
  );
}

/** Shows the reader only `maxBytes`, so that running out of them is passing the limit. */
function readWithinLimit(
  read: Reader,
  bytes: Uint8Array,
  start: number,
  limits: Required<Limits>,
): unknown {
  try {
    return read(bytes.subarray(0, start + limits.maxBytes), start, limits.maxDepth);
  } catch (thrown) {
    const ranOut = thrown instanceof Fault && thrown.code === "TRUNCATED";
    throw ranOut ? tooLarge(limits.maxBytes, thrown.offset) : thrown;
  }
}

function requireBytes(value: unknown): void {
  if (types.isUint8Array(value)) return;
  throw fault("INVALID_VALUE", `expected a Buffer or Uint8Array, found ${kindOf(value)}`);
}

function trailingBytes(bytes: Uint8Array): Error {
  const problem =
    `expected the end of the input, found ${bytes.length - input.offset} more bytes; ` +
    "check the writer schema and the framing, or set allowTrailingBytes";
  return fault("TRAILING_BYTES", problem, input.offset);
}

/** Gives raw bytes the length that Avro puts before them. */
function withLength(body: Uint8Array): Uint8Array {
  const length: number[] = [];
  let code = body.length * 2;
  for (; code > 0x7f; code = Math.floor(code / 0x80)) length.push((code % 0x80) | 0x80);
  return Buffer.concat([Uint8Array.of(...length, code), body]);
}
