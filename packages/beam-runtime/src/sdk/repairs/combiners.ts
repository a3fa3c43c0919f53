import { type CombineFn, GroupBy, GroupGlobally, type KV, type PCollection } from "apache-beam";
import type { Window } from "apache-beam";
import { PaneInfoCoder } from "apache-beam/coders/required_coders";
import { requireForSerialization } from "apache-beam/serialization";
import { sum } from "apache-beam/transforms/combiners";
import {
  CombinePerKeyPrecombineOperator,
  decodeFromBase64,
  type ProcessResult,
} from "apache-beam/worker/operators";
import { inTurn } from "../worker/in-turn";
import { methodOf, type Repair, replaceMethods } from "./repair";

type Precombine = CombinePerKeyPrecombineOperator<unknown, unknown, unknown>;
type Binary = (a: unknown, b: unknown) => unknown;

/** The SDK's own passes `reduce`'s index and array on as well, and skips null values. */
class BinaryCombineFn implements CombineFn<unknown, unknown[], unknown> {
  constructor(private readonly combine: Binary) {}

  createAccumulator(): unknown[] {
    return [];
  }

  addInput(accumulator: unknown[], input: unknown): unknown[] {
    accumulator[0] = accumulator.length === 0 ? input : this.combine(accumulator[0], input);
    return accumulator;
  }

  mergeAccumulators(accumulators: Iterable<unknown[]>): unknown[] {
    return [...accumulators].flat().reduce<unknown[]>((all, one) => this.addInput(all, one), []);
  }

  extractOutput(accumulator: unknown[]): unknown {
    return accumulator[0];
  }
}

/** The SDK's sum starts at the number 0, which cannot be added to a bigint. */
function add(total: number, next: number): number {
  if (total === 0 && typeof next === "bigint") return next;
  return next === 0 ? total : total + next;
}

const noKey = (): null => null;
const valuesOf = (group: KV<null, Iterable<unknown>>): Iterable<unknown> => group.value;

/** Sends partial results on until `target` are left, at the pace of the next step. */
function flush(this: Precombine, target: number): ProcessResult {
  const oldest = [...this.groups].slice(0, this.groups.size - target);
  return inTurn(oldest, ([id, value]) => {
    this.groups.delete(id);
    const [encodedWindow, encodedKey] = id.split(" ") as [string, string];
    const window: Window = decodeFromBase64(encodedWindow, this.windowCoder);
    return this.receiver.receive({
      value: { key: decodeFromBase64(encodedKey, this.keyCoder), value },
      windows: [window],
      timestamp: window.maxTimestamp(),
      pane: PaneInfoCoder.ONE_AND_ONLY_FIRING,
    });
  });
}

export const combiners: Repair = {
  name: "combiners",
  versions: ["2.49.0"],
  apply() {
    requireForSerialization("@avro-bridge/beam-runtime", { BinaryCombineFn });
    replaceMethods<Precombine>(CombinePerKeyPrecombineOperator, { flush });

    sum.addInput = add;
    sum.mergeAccumulators = (totals) => [...totals].reduce(add);

    // The SDK's emits `undefined` in place of the group.
    replaceMethods(GroupGlobally, {
      expand: (input: PCollection<unknown>) =>
        (input.apply(new GroupBy(noKey)) as PCollection<KV<null, unknown[]>>).map(valuesOf),
    });

    // The class that every `combining` ends in is not exported.
    const groupByAndCombine = new GroupGlobally().combining(noKey, sum, "sum")
      .constructor as unknown as { prototype: { combining(...args: unknown[]): unknown } };
    const combining = methodOf(groupByAndCombine, "combining");
    replaceMethods(groupByAndCombine, {
      combining(expression: unknown, combiner: unknown, name: string) {
        const fn = typeof combiner === "function" && new BinaryCombineFn(combiner as Binary);
        return combining.call(this, expression, fn || combiner, name);
      },
    });
  },
};
