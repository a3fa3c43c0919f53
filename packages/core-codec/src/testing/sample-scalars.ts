import type { ValueMapping } from "../logical/mapping";
import type { LogicalType, PrimitiveKind } from "../schema/model";
import { formatDecimal } from "../values/decimal-text";
import type { Random } from "./random";

// Characters of one to four bytes in UTF-8.
const WORDS = ["amber", "birch", "cedar", "delta", "ember", "fjord", "café", "Łódź", "東京", "🚀"];

const DAY_MILLIS = 86_400_000;
const FIRST_MILLIS = Date.UTC(2000, 0, 1);
const LAST_MILLIS = Date.UTC(2040, 0, 1);
const UNITS_IN_A_MILLI = { millis: 1n, micros: 1_000n, nanos: 1_000_000n };
const MAX_DECIMAL_DIGITS = 38;

export function sampleText(random: Random): string {
  return Array.from({ length: random.int(0, 3) }, () => random.pick(WORDS)).join(" ");
}

/** Mostly everyday values, and some from the whole range of the type. */
export function samplePrimitive(
  kind: PrimitiveKind,
  random: Random,
  mapping: ValueMapping,
): unknown {
  switch (kind) {
    case "null":
      return null;
    case "boolean":
      return random.oneIn(2);
    case "int":
      return random.oneIn(4) ? random.int(-(2 ** 31), 2 ** 31 - 1) : random.int(0, 1000);
    case "long": {
      const most = mapping.longs === "number" ? 2n ** 53n - 1n : 2n ** 63n - 1n;
      const value = random.oneIn(3) ? random.bigint(-most, most) : random.bigint(0n, 100_000n);
      return asLong(value, mapping);
    }
    case "float":
      return Math.fround(random.int(-1e6, 1e6) / 100);
    case "double":
      return random.int(-1e9, 1e9) / 1000;
    case "bytes":
      return random.bytes(random.int(0, 12));
    case "string":
      return sampleText(random);
  }
}

export function sampleLogical(
  logical: LogicalType,
  random: Random,
  mapping: ValueMapping,
): unknown {
  const instant = (): Date => new Date(random.int(FIRST_MILLIS, LAST_MILLIS));
  switch (logical.name) {
    case "decimal":
      return sampleDecimal(logical.precision, logical.scale, random);
    case "big-decimal":
      return sampleDecimal(MAX_DECIMAL_DIGITS, random.int(0, 6), random);
    case "uuid":
      return sampleUuid(random);
    case "date":
      return instant().toISOString().slice(0, "yyyy-mm-dd".length);
    case "duration":
      return { months: random.int(0, 24), days: random.int(0, 30), millis: random.int(0, 1e7) };
    case "time-millis":
      return random.int(0, DAY_MILLIS - 1);
    case "time-micros":
      return asLong(BigInt(random.int(0, DAY_MILLIS * 1000 - 1)), mapping);
    case "timestamp-millis":
      return instant();
    default: {
      const units = UNITS_IN_A_MILLI[logical.name.split("-").at(-1) as "millis"];
      const value = random.bigint(BigInt(FIRST_MILLIS) * units, BigInt(LAST_MILLIS) * units);
      // A number cannot hold this century's nanoseconds.
      return asLong(mapping.longs === "number" ? value % 2n ** 53n : value, mapping);
    }
  }
}

function asLong(value: bigint, { longs }: ValueMapping): bigint | number {
  return longs === "number" ? Number(value) : value;
}

function sampleDecimal(precision: number, scale: number, random: Random): string {
  const digitCount = random.int(1, Math.min(precision, MAX_DECIMAL_DIGITS));
  const unscaled = random.bigint(0n, 10n ** BigInt(digitCount) - 1n);
  return formatDecimal(unscaled > 0n && random.oneIn(4), String(unscaled), scale);
}

function sampleUuid(random: Random): string {
  const hex = (digits: number): string => random.bytes(digits).toString("hex").slice(0, digits);
  return `${hex(8)}-${hex(4)}-4${hex(3)}-${random.pick([..."89ab"])}${hex(3)}-${hex(12)}`;
}
