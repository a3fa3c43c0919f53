import { AvroBridgeError, createDecoder, createEncoder } from "@avro-bridge/core-codec";
import {
  type EnumType,
  LOGICAL_TYPES,
  type LogicalEntry,
  type LogicalType,
  type ScalarType,
  valueKind,
} from "@avro-bridge/core-codec/internal/schema";
import { fault } from "@avro-bridge/core-codec/internal/support";
import { parseBase64 } from "../payloads/binary-text";
import { digitsOf, isJsonObject, withoutExponent } from "./digits";
import { type JsonMapping, mismatch } from "./json-form";

/** Turns parsed JSON into the value that the decoder would give, or throws a fault. */
export type Reader = (json: unknown) => unknown;

/** A reader for each JSON form that the table of logical types names. */
const FORM_READERS: Record<LogicalEntry["json"], (name: string) => Reader | undefined> = {
  decimal: () => readDecimal,
  date: () => expecting('a date such as "2024-02-29"', "string"),
  text: () => expecting("a string", "string"),
  duration: () => readDuration,
  timestamp: timestampReader,
  integer: () => undefined,
};

/** There is none for a logical type whose JSON is that of its underlying type. */
export const logicalReader = ({ name }: LogicalType): Reader | undefined =>
  FORM_READERS[LOGICAL_TYPES[name].json](name);

export function scalarReader(type: ScalarType | EnumType, options: JsonMapping): Reader {
  if (type.kind === "enum") return expecting(`a symbol of ${type.name}`, "string");
  if (type.kind === "float") return readFloat;
  if (type.kind === "double") return readDouble;
  switch (valueKind(type, options)) {
    case "bigint":
      return readInteger;
    case "number":
      return (json) => (typeof json === "number" ? json : Number(readInteger(json)));
    case "bytes":
      return options.json === "avro" ? readLatin1 : readBytes;
    case "string":
      return expecting("a string", "string");
    case "boolean":
      return expecting("true or false", "boolean");
    default:
      return (json) => {
        if (json !== null) throw mismatch("null", json);
        return null;
      };
  }
}

function expecting(expected: string, kind: "string" | "boolean"): Reader {
  return (json) => {
    if (typeof json !== kind) throw mismatch(expected, json);
    return json;
  };
}

const INTEGER_TEXT = /^(0|-?[1-9]\d*)$/;
const NUMBER_TEXT = /^-?(0|[1-9]\d*)(\.\d+)?(e[+-]?\d+)?$/i;

/** Digits in a string count too: that is how programs keep a long from being rounded. */
function readInteger(json: unknown): bigint {
  if (typeof json === "number") return BigInt(json);
  if (typeof json === "string" && INTEGER_TEXT.test(json)) return BigInt(json);
  const text = digitsOf(json);
  if (text === undefined) throw mismatch("an integer", json);
  const whole = /^(-?\d+)(\.0+)?$/.exec(withoutExponent(text))?.[1];
  if (whole === undefined) {
    throw fault("INVALID_VALUE", "expected an integer, found a number that is not one");
  }
  if (whole !== text && !Number.isSafeInteger(Number(whole))) {
    const problem =
      "an integer beyond 2^53 written with a point or an exponent has likely been rounded";
    throw fault("INVALID_VALUE", `${problem}; write all of its digits and nothing else`);
  }
  return BigInt(whole);
}

function readDouble(json: unknown): number {
  if (typeof json === "number") return json;
  if (json === "NaN" || json === "Infinity" || json === "-Infinity") return Number(json);
  const text = typeof json === "string" && NUMBER_TEXT.test(json) ? json : digitsOf(json);
  if (text === undefined) throw mismatch('a number, "NaN", "Infinity" or "-Infinity"', json);
  const value = Number(text);
  if (!Number.isFinite(value) || (value === 0 && /^[^e]*[1-9]/i.test(text))) {
    throw fault("OUT_OF_RANGE", "the number is outside the range of a double");
  }
  if (INTEGER_TEXT.test(text) && String(value) !== text && BigInt(value) !== BigInt(text)) {
    throw fault(
      "OUT_OF_RANGE",
      "a double would round this integer; make the field a long or a decimal",
    );
  }
  return value;
}

function readFloat(json: unknown): number {
  const double = readDouble(json);
  const value = Math.fround(double);
  if (Number.isFinite(double) && (!Number.isFinite(value) || (value === 0 && double !== 0))) {
    throw fault("OUT_OF_RANGE", "the number is outside the range of a float");
  }
  return value;
}

function readDecimal(json: unknown): string {
  if (typeof json === "string") return json;
  const text = digitsOf(json);
  if (text === undefined) throw mismatch("a decimal, as a string or a number", json);
  return withoutExponent(text);
}

function readBytes(json: unknown): Buffer {
  if (typeof json !== "string") throw mismatch("bytes as a base64 string", json);
  const bytes = parseBase64(json);
  if (bytes !== undefined) return bytes;
  throw fault("INVALID_VALUE", "expected bytes as base64, found other text");
}

function readLatin1(json: unknown): Buffer {
  if (typeof json !== "string") throw mismatch("bytes as a string", json);
  if (!/[\u0100-\uffff]/.test(json)) return Buffer.from(json, "latin1");
  throw fault("INVALID_VALUE", "expected bytes as characters up to U+00FF, found a higher one");
}

function readDuration(json: unknown): unknown {
  if (!isJsonObject(json)) throw mismatch("an object with months, days and millis", json);
  const parts = Object.entries(json).map(([unit, amount]) => [unit, Number(readInteger(amount))]);
  return Object.fromEntries(parts);
}

/** The codec reads the time, so that one rule says which ISO text is exact. */
function timestampReader(logicalType: string): Reader {
  const schema = { type: "long", logicalType };
  const [encode, decode] = [createEncoder(schema), createDecoder(schema)];
  return (json) => {
    if (typeof json !== "string" && digitsOf(json) === undefined) {
      throw mismatch("a timestamp, as ISO text or an integer", json);
    }
    try {
      return decode(encode(typeof json === "string" ? json : readInteger(json)));
    } catch (error) {
      throw error instanceof AvroBridgeError ? fault(error.code, error.message) : error;
    }
  };
}
