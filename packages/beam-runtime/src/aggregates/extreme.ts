import { types } from "node:util";
import { dataError, kindOf } from "@avro-bridge/core-codec/internal/support";
import { Long } from "../sdk/libraries";
import { parseDay } from "./days";
import { compareDecimals, isDecimal } from "./decimals";

/** 1 looks for the largest value, and -1 for the smallest. */
export type Direction = 1 | -1;

/**
 * The best value so far. Only the last text can show whether all of them are decimals or days, so
 * the best in each of those orders is kept until a text does not fit it. Checkpoints hold these.
 */
export interface Extreme {
  best: unknown;
  decimal: string | null;
  day: string | null;
}

export function emptyExtreme(): Extreme {
  return { best: null, decimal: null, day: null };
}

/** Values of one family have an order among themselves. */
function familyOf(value: unknown): string {
  if (typeof value === "number" || typeof value === "bigint") return "a number";
  if (typeof value === "string" || typeof value === "boolean") return kindOf(value);
  if (types.isUint8Array(value)) return "bytes";
  if (Long.isLong(value)) return "a Long";
  // Dates, and the classes of date libraries.
  const rank: unknown = typeof value === "object" ? value?.valueOf?.() : undefined;
  if (typeof rank === "number" && !Number.isNaN(rank)) return kindOf(value);
  const found = types.isDate(value) ? "an invalid Date" : kindOf(value);
  throw dataError("INVALID_VALUE", `${found} has no order; compare one of its fields`);
}

function compare(a: unknown, b: unknown): number {
  if (typeof a === "object" && types.isUint8Array(a)) return Buffer.compare(a, b as Uint8Array);
  if (Long.isLong(a)) return a.compare(b as Long);
  return (a as number) < (b as number) ? -1 : (a as number) > (b as number) ? 1 : 0;
}

const compareDays = (a: string, b: string): number => parseDay(a)! - parseDay(b)!;

function betterText(
  a: string | null,
  b: string | null,
  order: (a: string, b: string) => number,
  direction: Direction,
): string | null {
  if (a === null || b === null) return null;
  // Of "1.0" and "1.00", the same one wins whichever comes first.
  return direction * (order(b, a) || compare(b, a)) > 0 ? b : a;
}

/** The caller may change its object after handing it over. */
function kept(value: unknown): unknown {
  if (types.isDate(value)) return new Date(value);
  return types.isUint8Array(value) ? Uint8Array.prototype.slice.call(value) : value;
}

export function mergeExtreme(into: Extreme, from: Extreme, direction: Direction): Extreme {
  const { best } = from;
  if (best === null) return into;
  const family = familyOf(best);
  if (into.best === null) return { ...from, best: kept(best) };
  if (family !== familyOf(into.best)) {
    throw dataError("INVALID_VALUE", `cannot compare ${family} with ${familyOf(into.best)}`);
  }
  // NaN wins, as in Math.min and Math.max.
  if (direction * compare(best, into.best) > 0 || Number.isNaN(best)) into.best = kept(best);
  into.decimal = betterText(into.decimal, from.decimal, compareDecimals, direction);
  into.day = betterText(into.day, from.day, compareDays, direction);
  return into;
}

export function addToExtreme(extreme: Extreme, value: unknown, direction: Direction): Extreme {
  const one: Extreme = { best: value ?? null, decimal: null, day: null };
  if (typeof value === "string") {
    const first = extreme.best === null;
    if ((first || extreme.decimal !== null) && isDecimal(value)) one.decimal = value;
    if ((first || extreme.day !== null) && parseDay(value) !== undefined) one.day = value;
  }
  return mergeExtreme(extreme, one, direction);
}

export const valueOfExtreme = ({ decimal, day, best }: Extreme): unknown => decimal ?? day ?? best;
