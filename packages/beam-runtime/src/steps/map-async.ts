import {
  checkOptions,
  invalidOption,
  kindOf,
  option,
} from "@avro-bridge/core-codec/internal/support";
import type { PCollection } from "apache-beam";
import { applyStep, ConcurrentMapFn, Transform } from "../sdk/facade";

/** Options of {@link MapAsync}. */
export interface MapAsyncOptions {
  /** The most calls in flight at once, in each bundle. The default is 10. */
  readonly concurrency?: number;
}

/**
 * Like `map` with an async function, but with several calls in flight. Outputs keep the order, the
 * timestamps and the windows of their inputs. A bundle ends only when every call has, and a
 * rejection fails it.
 *
 * @example
 * orders.apply(new MapAsync(async (order) => ({ ...order, rate: await rateOf(order) }), { concurrency: 32 }));
 */
export class MapAsync<In, Out> extends Transform<PCollection<In>, PCollection<Out>> {
  readonly #doFn: ConcurrentMapFn;

  /** @param fn - Called once for each element. */
  constructor(fn: (element: In) => Out | PromiseLike<Out>, options: MapAsyncOptions = {}) {
    super();
    if (typeof fn !== "function") {
      throw invalidOption("MapAsync", `expected a function, found ${kindOf(fn)}`);
    }
    checkOptions("MapAsync", options, { concurrency: option.integer(1) });
    this.#doFn = new ConcurrentMapFn(fn, options.concurrency ?? 10);
  }

  /** Adds the transform's steps to the pipeline. `apply` calls it. */
  expand(input: PCollection<In>): PCollection<Out> {
    return applyStep(input, "Call", this.#doFn);
  }
}
