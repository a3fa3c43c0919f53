import type { CombineFn } from "apache-beam";
import {
  addToExtreme,
  type Direction,
  emptyExtreme,
  type Extreme,
  mergeExtreme,
  valueOfExtreme,
} from "./extreme";
import { addToTotal, emptyTotal, meanOf, mergeTotals, sumOf, type Total } from "./total";

/** A ready-made combiner for `combining`. Its name tells the compiler the type of its result. */
// eslint-disable-next-line @typescript-eslint/no-explicit-any -- It fits wherever a CombineFn does.
export interface Aggregate<Name extends string> extends CombineFn<any, any, any> {
  /** Which aggregate this is. */
  readonly aggregate: Name;
}

function totalling<Name extends string>(
  aggregate: Name,
  extractOutput: (total: Total) => unknown,
): Aggregate<Name> {
  return {
    aggregate,
    createAccumulator: emptyTotal,
    addInput: addToTotal,
    mergeAccumulators: mergeTotals,
    extractOutput,
  };
}

function seeking<Name extends string>(aggregate: Name, direction: Direction): Aggregate<Name> {
  return {
    aggregate,
    createAccumulator: emptyExtreme,
    addInput: (extreme: Extreme, value: unknown) => addToExtreme(extreme, value, direction),
    mergeAccumulators: (extremes: Iterable<Extreme>) =>
      [...extremes].reduce((all, one) => mergeExtreme(all, one, direction), emptyExtreme()),
    extractOutput: valueOfExtreme,
  };
}

/**
 * The sum of numbers, bigints or decimals, in the same form. Only floating-point numbers are
 * rounded. Nulls are skipped, and a group of nothing else gives `null`.
 *
 * @example
 * orders.apply(groupBy("customer").combining("amount", sum, "total"));
 */
export const sum: Aggregate<"sum"> = totalling("sum", sumOf);

/**
 * The mean: a number for numbers and bigints, and else a decimal, `Date` or calendar day like its
 * inputs. Nulls are skipped, and a group of nothing else gives `null`.
 */
export const mean: Aggregate<"mean"> = totalling("mean", meanOf);

/**
 * The smallest number, bigint, decimal, date, text, boolean or bytes. Nulls are skipped, and a
 * group of nothing else gives `null`.
 */
export const min: Aggregate<"min"> = seeking("min", -1);

/** The largest value, in the order that {@link min} uses. */
export const max: Aggregate<"max"> = seeking("max", 1);

/** The number of elements, whatever their values. */
export const count: Aggregate<"count"> = {
  aggregate: "count",
  createAccumulator: () => 0,
  addInput: (elements: number) => elements + 1,
  mergeAccumulators: (counts: Iterable<number>) => [...counts].reduce((a, b) => a + b, 0),
  extractOutput: (elements: number) => elements,
};
