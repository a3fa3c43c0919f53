import { types } from "node:util";
import { dataError, kindOf } from "@avro-bridge/core-codec/internal/support";
import { formatDay, parseDay } from "./days";
import { divideRounded, formatDecimal, parseDecimal, shifted } from "./decimals";

/** The kinds of value in a total, as bits. Checkpoints hold these numbers. */
enum Kind {
  SafeInteger = 1,
  OtherNumber = 2,
  BigInt = 4,
  Decimal = 8,
  Date = 16,
  Day = 32,
}

const KIND_NAMES: readonly [Kind, string][] = [
  [Kind.SafeInteger, "whole numbers"],
  [Kind.OtherNumber, "floating-point numbers"],
  [Kind.BigInt, "bigints"],
  [Kind.Decimal, "decimals"],
  [Kind.Date, "Dates"],
  [Kind.Day, "calendar days"],
];

/** Kinds may meet in one total only within one of these. */
const MIXES = [
  Kind.SafeInteger | Kind.OtherNumber,
  Kind.SafeInteger | Kind.BigInt | Kind.Decimal,
  Kind.Date,
  Kind.Day,
];

/** How many more digits than its inputs the mean of decimals may have. */
const MEAN_DIGITS = 16;

/**
 * The running total `(small + large) / 10 ** scale + float`. `small` is a safe integer, so that
 * most additions need no bigint. Checkpoints hold these objects.
 */
export interface Total {
  kinds: number;
  count: number;
  scale: number;
  small: number;
  large: bigint;
  float: number;
}

export function emptyTotal(): Total {
  return { kinds: 0, count: 0, scale: 0, small: 0, large: 0n, float: 0 };
}

function noteKinds(total: Total, kinds: number): void {
  const all = total.kinds | kinds;
  if (all === total.kinds) return;
  if (!MIXES.some((mix) => (all & ~mix) === 0)) {
    const names = KIND_NAMES.filter(([kind]) => all & kind).map(([, name]) => name);
    throw dataError("INVALID_VALUE", `cannot add ${names.join(" to ")}; convert them to one kind`);
  }
  total.kinds = all;
}

function addLarge(total: Total, units: bigint, scale: number): void {
  if (scale > total.scale) {
    total.large = shifted(unitsOf(total), scale - total.scale);
    [total.small, total.scale] = [0, scale];
  }
  total.large += scale === total.scale ? units : shifted(units, total.scale - scale);
}

function addSmall(total: Total, units: number, scale: number): void {
  const small = total.small + units;
  if (scale === total.scale && Number.isSafeInteger(small)) total.small = small;
  else addLarge(total, BigInt(units), scale);
}

/** Adds a decimal of up to 15 characters, which a double holds exactly, if the text is one. */
function addShortDecimal(total: Total, text: string): boolean {
  const { length } = text;
  const start = text.charCodeAt(0) === 45 ? 1 : 0;
  if (length > 15 || length === start) return false;
  let units = 0;
  let scale = 0;
  for (let i = start; i < length; i++) {
    const digit = text.charCodeAt(i) - 48;
    if (digit >= 0 && digit <= 9) units = 10 * units + digit;
    else if (text[i] === "." && scale === 0 && i > start && i < length - 1) scale = length - 1 - i;
    else return false;
  }
  addSmall(total, start ? -units : units, scale);
  return true;
}

function addValue(total: Total, value: unknown): Kind {
  if (typeof value === "number") {
    if (Number.isSafeInteger(value)) {
      addSmall(total, value, 0);
      return Kind.SafeInteger;
    }
    total.float += value;
    return Kind.OtherNumber;
  }
  if (typeof value === "bigint") {
    addLarge(total, value, 0);
    return Kind.BigInt;
  }
  if (typeof value === "string") {
    if (addShortDecimal(total, value)) return Kind.Decimal;
    const decimal = parseDecimal(value);
    if (decimal) {
      addLarge(total, decimal.units, decimal.scale);
      return Kind.Decimal;
    }
    const day = parseDay(value);
    if (day === undefined) throw dataError("INVALID_VALUE", "cannot add text that is no decimal");
    addSmall(total, day, 0);
    return Kind.Day;
  }
  if (types.isDate(value) && !Number.isNaN(value.getTime())) {
    addSmall(total, value.getTime(), 0);
    return Kind.Date;
  }
  const found = types.isDate(value) ? "an invalid Date" : kindOf(value);
  throw dataError("INVALID_VALUE", `cannot add ${found}; expected a number, bigint or decimal`);
}

export function addToTotal(total: Total, value: unknown): Total {
  if (value === null || value === undefined) return total;
  noteKinds(total, addValue(total, value));
  total.count++;
  return total;
}

export function mergeTotals(totals: Iterable<Total>): Total {
  const all = emptyTotal();
  for (const total of totals) {
    noteKinds(all, total.kinds);
    addLarge(all, unitsOf(total), total.scale);
    all.count += total.count;
    all.float += total.float;
  }
  return all;
}

const unitsOf = (total: Total): bigint => total.large + BigInt(total.small);

export function sumOf(total: Total): number | bigint | string | null {
  const { kinds, scale } = total;
  const units = unitsOf(total);
  if (kinds === 0) return null;
  if (kinds & (Kind.Date | Kind.Day)) {
    throw dataError("INVALID_VALUE", "dates have no sum; min, max and mean take them");
  }
  if (kinds & Kind.Decimal) return formatDecimal({ units, scale });
  if (kinds & Kind.BigInt) return units;
  if (kinds & Kind.OtherNumber || BigInt(Number(units)) === units) {
    return Number(units) + total.float;
  }
  throw dataError(
    "OUT_OF_RANGE",
    "the sum of these whole numbers is beyond 2^53, and a number would round it; sum bigints",
  );
}

export function meanOf(total: Total): number | string | Date | null {
  const { kinds } = total;
  const [units, count] = [unitsOf(total), BigInt(total.count)];
  if (kinds === 0) return null;
  if (kinds & Kind.Date) return new Date(Number(divideRounded(units, count)));
  if (kinds & Kind.Day) return formatDay(Number(divideRounded(units, count)));
  if (kinds & Kind.Decimal) {
    let mean = divideRounded(shifted(units, MEAN_DIGITS), count);
    let scale = total.scale + MEAN_DIGITS;
    for (; scale > total.scale && mean % 10n === 0n; scale--) mean /= 10n;
    return formatDecimal({ units: mean, scale });
  }
  if (kinds & Kind.OtherNumber || Number.isSafeInteger(Number(units))) {
    return (Number(units) + total.float) / total.count;
  }
  return Number(units / count) + Number(units % count) / total.count;
}
