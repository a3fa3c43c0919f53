import type { CombineFn } from "apache-beam";
import { requireForSerialization } from "apache-beam/serialization";
import * as stock from "apache-beam/transforms/combiners";
import * as ours from "../../aggregates";
import { addToTotal, emptyTotal, meanOf, type Total } from "../../aggregates/total";
import type { Repair } from "./repair";

type AnyCombineFn = CombineFn<unknown, unknown, unknown>;
type Mean = [sum: unknown, count: number];

// Programs may rely on the SDK's counting `true` as 1, and on its sum of nothing but nulls.
const addLeniently = (total: Total, value: unknown): Total =>
  addToTotal(total, typeof value === "boolean" ? Number(value) : value);
const lenientMean: AnyCombineFn = { ...ours.mean, addInput: addLeniently };
const lenientSum: AnyCombineFn = {
  ...ours.sum,
  addInput: addLeniently,
  extractOutput: (total): unknown => ours.sum.extractOutput(total) ?? 0,
};

/** What `combining` uses in place of each of the SDK's aggregates. */
export const replacements = new Map<unknown, AnyCombineFn>([
  [stock.sum, lenientSum],
  [stock.mean, lenientMean],
  [stock.min, ours.min],
  [stock.max, ours.max],
  [stock.count, ours.count],
]);

function combineAll(fn: AnyCombineFn, values: Iterable<unknown>): unknown {
  let accumulator = fn.createAccumulator();
  for (const value of values) accumulator = fn.addInput(accumulator, value);
  return fn.extractOutput(accumulator) ?? undefined;
}

const add = (a: unknown, b: unknown): unknown =>
  typeof a === "number" && typeof b === "number" ? a + b : combineAll(lenientSum, [a, b]);

const addMeans = (a: Mean, b: Mean): Mean => [add(a[0], b[0]), a[1] + b[1]];

/**
 * The SDK's aggregates join decimals as text, and compare them so. A combiner of the user's may be
 * built from their methods, so those keep their accumulators: the result so far, or a sum and count.
 */
export const aggregates: Repair = {
  name: "aggregates",
  versions: ["2.49.0"],
  apply() {
    requireForSerialization("@avro-bridge/beam-runtime", { ...ours, lenientSum, lenientMean });
    Object.assign(stock.sum, {
      addInput: add,
      mergeAccumulators: (sums: Iterable<unknown>) => [...sums].reduce(add, 0),
    });
    Object.assign(stock.mean, {
      addInput: (mean: Mean, value: unknown) =>
        value === null || value === undefined ? mean : addMeans(mean, [value, 1]),
      mergeAccumulators: (means: Iterable<Mean>) => [...means].reduce(addMeans, [0, 0]),
      extractOutput: ([sum, count]: Mean) =>
        typeof sum === "number" ? sum / count : meanOf({ ...addToTotal(emptyTotal(), sum), count }),
    });
    for (const name of ["min", "max"] as const) {
      Object.assign(stock[name], {
        addInput: (best: unknown, value: unknown) => combineAll(ours[name], [best, value]),
        mergeAccumulators: (bests: Iterable<unknown>) => combineAll(ours[name], bests),
      });
    }
  },
};
