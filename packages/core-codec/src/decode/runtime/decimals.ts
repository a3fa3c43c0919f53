import { fault } from "../../errors/fault";
import { formatDecimal, MAX_DECIMAL_BYTES } from "../../values/decimal-text";
import { input, malformed } from "./input";
import { readInt } from "./numbers";
import * as short from "./short-strings";
import { readExtent } from "./sizes";

const { fromUnits, MAX_SHORT } = short;

/** The exact text of a big-endian two's-complement integer at a scale. */
export function decimalAt(bytes: Uint8Array, offset: number, end: number, scale: number): string {
  if (offset === end) throw malformed("expected a decimal, found no bytes", offset);
  const negative = bytes[offset]! >= 0x80;
  const padding = negative ? 0xff : 0;
  let start = offset;
  while (start < end && bytes[start] === padding) start++;
  if (end - start > 6)
    return formatDecimal(negative, bigDigits(bytes, start, end, negative), scale);
  // A number holds six bytes exactly.
  let unscaled = negative ? -1 : 0;
  for (let index = start; index < end; index++) unscaled = unscaled * 256 + bytes[index]!;
  const magnitude = Math.abs(unscaled);
  if (scale < 0 || scale > MAX_SHORT - 3) return formatDecimal(negative, String(magnitude), scale);
  return formatShort(negative, magnitude, scale);
}

const characters = new Uint16Array(MAX_SHORT);

/** Spells a decimal from its last digit back, in 32-bit arithmetic and with no string between. */
function formatShort(negative: boolean, magnitude: number, scale: number): string {
  let high = (magnitude / 1e9) | 0;
  let low = (magnitude - high * 1e9) | 0;
  let start = MAX_SHORT;
  for (let digits = 1; digits <= scale + 1 || low !== 0 || high !== 0; digits++) {
    const rest = (low / 10) | 0;
    characters[--start] = 0x30 + low - rest * 10;
    low = rest;
    if (digits === 9) {
      low = high;
      high = 0;
    }
    if (digits === scale) characters[--start] = 0x2e;
  }
  if (negative) characters[--start] = 0x2d;
  return fromUnits[MAX_SHORT - start]!(characters, start)!;
}

function bigDigits(bytes: Uint8Array, start: number, end: number, negative: boolean): string {
  if (end - start > MAX_DECIMAL_BYTES) {
    const problem = `the decimal has more than ${MAX_DECIMAL_BYTES} bytes; set logicalTypes to false to get them as they are`;
    throw fault("OUT_OF_RANGE", problem, start);
  }
  const unsigned = BigInt(`0x${Buffer.from(bytes.subarray(start, end)).toString("hex")}`);
  return String(negative ? (1n << BigInt(8 * (end - start))) - unsigned : unsigned);
}

/** The text of Debezium's `VariableScaleDecimal`. */
export function decimalOfParts(parts: { scale: number; value: Buffer }, offset: number): string {
  const { scale, value } = parts;
  if (value.length === 0) throw malformed("expected a decimal, found no bytes", offset);
  return decimalAt(value, 0, value.length, scale);
}

/** A big-decimal's bytes hold the unscaled integer as bytes of its own, then the scale. */
export function bigDecimalAt(bytes: Uint8Array, offset: number, end: number): string {
  const digitsEnd = offset < end ? readExtent(bytes, offset) : end;
  const digitsStart = input.offset;
  const scale = digitsEnd < end ? readInt(bytes, digitsEnd) : undefined;
  if (scale === undefined || input.offset !== end) {
    throw malformed("expected a big-decimal, found bytes of another form", offset);
  }
  return decimalAt(bytes, digitsStart, digitsEnd, scale);
}
