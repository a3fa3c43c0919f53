import { type DecimalParts, MAX_DECIMAL_DIGITS, parseDecimal } from "../../values/decimal-text";
import { writeBytes, writeRaw } from "./binary";
import { writeInt } from "./numbers";
import * as sink from "./output";
import { expected, invalid, outOfRange } from "./refusals";

const { output, reserveExactly } = sink;

const DECIMAL = 'a decimal (a string such as "12.30", a number or a bigint)';

/** A number holds this many digits exactly. */
const SHORT_DIGITS = 15;
const POWERS_OF_TEN = Array.from({ length: SHORT_DIGITS + 1 }, (_, power) => Number(`1e${power}`));

/** `size` is that of a fixed, or 0 for bytes. */
export function writeDecimal(
  offset: number,
  value: unknown,
  precision: number,
  scale: number,
  size: number,
): number {
  const short = typeof value === "string" ? shortUnscaled(value, scale) : NaN;
  if (Math.abs(short) < POWERS_OF_TEN[Math.min(precision, SHORT_DIGITS)]!) {
    return writeShort(offset, short, size);
  }
  const bytes = twosComplement(unscale(partsOf(value), precision, scale), size);
  return size === 0 ? writeBytes(offset, bytes) : writeRaw(offset, bytes);
}

export function writeBigDecimal(offset: number, value: unknown): number {
  const { scale, value: unscaled } = partsOfDecimal(value);
  const inner = Buffer.allocUnsafe(unscaled.length + 10);
  const start = writeInt(inner, 0, unscaled.length);
  inner.set(unscaled, start);
  return writeBytes(offset, inner.subarray(0, writeInt(inner, start + unscaled.length, scale)));
}

/** A decimal at its own scale, as the fields of Debezium's `VariableScaleDecimal`. */
export function partsOfDecimal(value: unknown): { scale: number; value: Buffer } {
  const parts = partsOf(value);
  const { scale } = parts;
  if ((scale | 0) !== scale) throw outOfRange("the decimal's exponent is outside 32 bits");
  return { scale, value: twosComplement(unscale(parts, Infinity, scale), 0) };
}

/** The unscaled integer of plain, short text such as `-12.3`; NaN for all that needs a closer look. */
function shortUnscaled(text: string, scale: number): number {
  const { length } = text;
  const first = text.charCodeAt(0) === 0x2d ? 1 : 0;
  if (length === first || length - first > SHORT_DIGITS) return NaN;
  let unscaled = 0;
  let decimals = 0;
  for (let index = first; index < length; index++) {
    const digit = text.charCodeAt(index) - 0x30;
    if (digit >= 0 && digit <= 9) unscaled = unscaled * 10 + digit;
    else if (digit === -2 && decimals === 0 && index < length - 1) decimals = length - index - 1;
    else return NaN;
  }
  if (decimals > scale || scale - decimals > SHORT_DIGITS) return NaN;
  return (first === 1 ? -unscaled : unscaled) * POWERS_OF_TEN[scale - decimals]!;
}

function writeShort(offset: number, unscaled: number, size: number): number {
  let length = size;
  if (size === 0) {
    length = 1;
    for (let bound = 128; unscaled >= bound || unscaled < -bound; bound *= 256) length++;
    output.bytes[offset++] = length << 1;
  }
  const start = reserveExactly(offset, length);
  const { bytes } = output;
  for (
    let index = length - 1, rest = unscaled;
    index >= 0;
    index--, rest = Math.floor(rest / 256)
  ) {
    bytes[start + index] = rest & 0xff;
  }
  return start + length;
}

/** A number stands for its shortest spelling, so 0.1 is exact and 0.1 + 0.2 has 17 digits. */
function partsOf(value: unknown): DecimalParts {
  if (typeof value !== "string" && typeof value !== "number" && typeof value !== "bigint") {
    throw expected(DECIMAL, value);
  }
  const parts = parseDecimal(String(value));
  if (parts === undefined) {
    throw invalid(
      DECIMAL,
      typeof value === "string" ? "other text" : "a number that is not finite",
    );
  }
  if (typeof value === "number" && Math.abs(value) > Number.MAX_SAFE_INTEGER) {
    throw outOfRange(
      "a number beyond 2^53 may have been rounded already; give the decimal as a string",
    );
  }
  return parts;
}

function unscale(
  { negative, digits, scale: given }: DecimalParts,
  precision: number,
  scale: number,
): bigint {
  if (digits === "") return 0n;
  const length = digits.length + scale - given;
  if (length <= 0 || /[1-9]/.test(digits.slice(length))) {
    throw invalid(`a decimal with at most ${scale} digits after the point`, "more; round it first");
  }
  if (length > Math.min(precision, MAX_DECIMAL_DIGITS)) {
    const bound = precision <= MAX_DECIMAL_DIGITS ? "its precision" : "Avro Bridge";
    throw outOfRange(
      `the decimal needs more digits than ${bound} allows (${Math.min(precision, MAX_DECIMAL_DIGITS)})`,
    );
  }
  return BigInt((negative ? "-" : "") + digits.slice(0, length).padEnd(length, "0"));
}

/** Big-endian, in `size` bytes, or with a size of 0 in as few as will do. */
function twosComplement(value: bigint, size: number): Buffer {
  const magnitude = (value < 0n ? ~value : value).toString(16);
  const least = (magnitude.length >> 1) + (magnitude.length % 2 === 1 || magnitude >= "8" ? 1 : 0);
  const digits = Buffer.from(
    BigInt.asUintN(8 * least, value)
      .toString(16)
      .padStart(2 * least, "0"),
    "hex",
  );
  return size === 0
    ? digits
    : Buffer.concat([Buffer.alloc(size - least, value < 0n ? 0xff : 0), digits]);
}
