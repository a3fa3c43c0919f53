import { GroupGlobally, type PCollection, type Window } from "apache-beam";
import { requireForSerialization } from "apache-beam/serialization";
import { combinePerKey } from "apache-beam/transforms/internal";
import {
  CombinePerKeyPrecombineOperator,
  decodeFromBase64,
  type ProcessResult,
} from "apache-beam/worker/operators";
import { groupElement } from "../operators/before-shuffle";
import { type Binary, BinaryCombineFn, type Column, RowCombineFn } from "../operators/combine-fns";
import { applyStep } from "../operators/operator-fn";
import { NameColumnsFn, PrecombineFn } from "../operators/precombine";
import { applyTyped } from "../transform";
import { inTurn } from "../worker/in-turn";
import { replacements } from "./aggregates";
import { methodOf, type Repair, replaceMethods } from "./repair";

type Lifted = CombinePerKeyPrecombineOperator<unknown, unknown, unknown>;

interface GroupByAndCombine {
  readonly keyFn: (element: unknown) => unknown;
  readonly keyNames: string | string[] | undefined;
  readonly combiners: readonly Column[];
  combining(...args: unknown[]): unknown;
}

/** For a runner that lifts combiners: sends partial results on at the pace of the next step. */
function flush(this: Lifted, target: number): ProcessResult {
  const oldest = [...this.groups].slice(0, this.groups.size - target);
  return inTurn(oldest, ([id, value]) => {
    this.groups.delete(id);
    const [encodedWindow, encodedKey] = id.split(" ") as [string, string];
    const window: Window = decodeFromBase64(encodedWindow, this.windowCoder);
    const key = decodeFromBase64(encodedKey, this.keyCoder);
    return this.receiver.receive(groupElement(window, key, value));
  });
}

/**
 * The SDK's steps under the SDK's names, by which savepoints find their state. The first now
 * combines what it can, as neither Flink nor the DirectRunner would before the shuffle.
 */
function expand(this: GroupByAndCombine, input: PCollection<unknown>): PCollection<unknown> {
  const { keyFn, keyNames, combiners } = this;
  const partial = applyStep(input, "map(extractKeys)", new PrecombineFn(keyFn, combiners));
  const columns = combiners.map(({ combineFn, resultName }) => ({ combineFn, resultName }));
  const rows = applyTyped<PCollection<unknown>>(partial, combinePerKey(new RowCombineFn(columns)));
  const names = columns.map(({ resultName }) => resultName);
  return applyStep(rows, "map(constructResult)", new NameColumnsFn(keyNames, names));
}

export const combiners: Repair = {
  name: "combiners",
  versions: ["2.49.0"],
  apply() {
    const classes = { BinaryCombineFn, RowCombineFn, PrecombineFn, NameColumnsFn };
    requireForSerialization("@avro-bridge/beam-runtime", classes);
    replaceMethods<Lifted>(CombinePerKeyPrecombineOperator, { flush });

    // The class that every `combining` ends in is not exported.
    const groupByAndCombine = new GroupGlobally().combining("", Math.max, "")
      .constructor as unknown as { prototype: GroupByAndCombine };
    const combining = methodOf(groupByAndCombine, "combining");
    replaceMethods<GroupByAndCombine>(groupByAndCombine, {
      expand,
      combining(expression: unknown, combiner: unknown, name: string) {
        const fn = typeof combiner === "function" && new BinaryCombineFn(combiner as Binary);
        return combining.call(
          this,
          expression,
          fn || (replacements.get(combiner) ?? combiner),
          name,
        );
      },
    });
  },
};
