import { AvroBridgeError } from "@avro-bridge/core-codec";
import { amendError, configurationError } from "@avro-bridge/core-codec/internal/support";
import type { CombineFn } from "apache-beam";
import { isThenable } from "./operator-fn";

export type AnyCombineFn = CombineFn<unknown, unknown, unknown>;
export type Binary = (a: unknown, b: unknown) => unknown;

function refusingPromise<T>(result: T): T {
  if (!isThenable(result)) return result;
  // Its rejection would otherwise end the process before the bundle has reported anything.
  Promise.resolve(result).catch(() => {});
  throw configurationError(
    "INVALID_VALUE",
    "a combiner and the function that picks its value cannot be async; await in a map before it",
  );
}

/** The SDK's own passes `reduce`'s index and array on as well, and skips null values. */
export class BinaryCombineFn implements CombineFn<unknown, unknown[], unknown> {
  constructor(private readonly combine: Binary) {}

  createAccumulator(): unknown[] {
    return [];
  }

  addInput(accumulator: unknown[], input: unknown): unknown[] {
    accumulator[0] =
      accumulator.length === 0 ? input : refusingPromise(this.combine(accumulator[0], input));
    return accumulator;
  }

  mergeAccumulators(accumulators: Iterable<unknown[]>): unknown[] {
    return [...accumulators].flat().reduce<unknown[]>((all, one) => this.addInput(all, one), []);
  }

  extractOutput(accumulator: unknown[]): unknown {
    return accumulator[0];
  }
}

/** One call of `combining`, as the SDK keeps it. */
export interface Column {
  readonly expr: (element: unknown) => unknown;
  readonly combineFn: AnyCombineFn;
  readonly resultName: string;
}

/** What one bundle has made of a group's elements. Checkpoints hold these. */
export interface PartialRow {
  readonly accumulators: unknown[];
}

function inColumn({ resultName }: Pick<Column, "resultName">, thrown: unknown): unknown {
  if (!(thrown instanceof AvroBridgeError)) return thrown;
  const message = `combining into ${JSON.stringify(resultName)}: ${thrown.message}`;
  return amendError(thrown, { message });
}

/** Adds one value to its column's accumulator. */
export function addToColumn(
  column: Omit<Column, "expr">,
  accumulator: unknown,
  value: unknown,
): unknown {
  try {
    return refusingPromise(column.combineFn.addInput(accumulator, refusingPromise(value)));
  } catch (error) {
    throw inColumn(column, error);
  }
}

/**
 * Combines every column of a row. An input is an array of one element's values, or a partial row.
 * A checkpoint may hold both for one group.
 */
export class RowCombineFn implements CombineFn<unknown[] | PartialRow, unknown[], unknown[]> {
  constructor(private readonly columns: readonly Omit<Column, "expr">[]) {}

  createAccumulator(): unknown[] {
    return this.each((fn) => fn.createAccumulator());
  }

  addInput(row: unknown[], input: unknown[] | PartialRow): unknown[] {
    if (!Array.isArray(input)) return this.mergeAccumulators([row, input.accumulators]);
    return this.columns.map((column, i) => addToColumn(column, row[i], input[i]));
  }

  mergeAccumulators(rows: Iterable<unknown[]>): unknown[] {
    const all = [...rows];
    return this.each((fn, i) => fn.mergeAccumulators(all.map((row) => row[i])));
  }

  extractOutput(row: unknown[]): unknown[] {
    return this.each((fn, i) => fn.extractOutput(row[i]));
  }

  private each(step: (fn: AnyCombineFn, index: number) => unknown): unknown[] {
    return this.columns.map((column, i) => {
      try {
        return refusingPromise(step(column.combineFn, i));
      } catch (error) {
        throw inColumn(column, error);
      }
    });
  }
}
