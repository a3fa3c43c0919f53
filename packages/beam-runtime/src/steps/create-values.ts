import { invalidOption, kindOf } from "@avro-bridge/core-codec/internal/support";
import { impulse, type PCollection, type Root } from "apache-beam";
import { packValues, unpackValues } from "../sdk/coder/value-batches";
import {
  applyDoFn,
  type BundleHandler,
  PlainDoFn,
  registerDoFns,
  reshuffle,
  Transform,
} from "../sdk/facade";

class EmitBatchesFn extends PlainDoFn<unknown, string, string[]> {
  protected open(batches: string[]): BundleHandler<unknown, string> {
    return { process: () => batches };
  }
}

class UnpackBatchFn<T> extends PlainDoFn<string, T, null> {
  protected open(): BundleHandler<string, T> {
    return { process: (batch) => unpackValues(batch) as T[] };
  }
}

registerDoFns("@avro-bridge/beam-runtime", { EmitBatchesFn, UnpackBatchFn });

/**
 * A bounded collection of the given values, like `beam.create`, but quick for many of them and
 * exact for bytes, bigints, dates, `NaN`, `-0`, `undefined`, maps and sets. The values are copied
 * at once and travel in the job's graph, so large inputs belong in files or topics.
 *
 * @example
 * root.apply(new CreateValues([Buffer.from([2]), Buffer.from([4])]));
 */
export class CreateValues<T> extends Transform<Root, PCollection<T>> {
  readonly #batches: string[];

  /** @param elements - An array, or any other finite iterable. */
  constructor(elements: Iterable<T>) {
    super();
    // A string or a Buffer is iterable, but is far more likely to be one element without brackets.
    const iterable = typeof elements === "object" && elements?.[Symbol.iterator] !== undefined;
    if (!iterable || ArrayBuffer.isView(elements)) {
      throw invalidOption("CreateValues", `expected an array, found ${kindOf(elements)}`);
    }
    this.#batches = packValues(elements);
  }

  /** Adds the transform's steps to the pipeline. `apply` calls it. */
  expand(root: Root): PCollection<T> {
    const start = root.apply(impulse()) as PCollection<unknown>;
    const batches = applyDoFn(start, "EmitBatches", new EmitBatchesFn(this.#batches));
    // Even a single batch is reshuffled, so that timestamps do not depend on the input's size.
    return applyDoFn(reshuffle(batches), "UnpackBatch", new UnpackBatchFn<T>(null));
  }
}
