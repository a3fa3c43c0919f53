import assert from "node:assert";
import { runPipeline } from "@avro-bridge/beam-transforms";
import {
  applyDoFn,
  type BundleHandler,
  PlainDoFn,
  registerDoFns,
} from "@avro-bridge/beam-runtime/internal";
import { ConfluentSerde } from "@avro-bridge/registry-confluent";
import { impulse, type PCollection } from "apache-beam";
import { cpuSeconds } from "../measure";
import { nestedOrder, valuesOf } from "../shapes";

export const TOPIC = "orders";

/** The DirectRunner runs in this process, so both ends of the pipeline can share this. */
const run = {
  payloads: [] as readonly Buffer[],
  started: 0,
  ended: 0,
  count: 0,
  kept: [] as unknown[],
};

/** Emits the payloads again and again from memory: the cheapest source that there can be. */
class RepeatFn extends PlainDoFn<unknown, readonly Buffer[], number> {
  protected open(times: number): BundleHandler<unknown, readonly Buffer[]> {
    return {
      *process() {
        run.started = cpuSeconds();
        for (let pass = 0; pass < times; pass++) yield run.payloads;
      },
    };
  }
}

class FlattenFn extends PlainDoFn<readonly Buffer[], Buffer, null> {
  protected open(): BundleHandler<readonly Buffer[], Buffer> {
    return { process: (batch) => batch };
  }
}

class KeepFn extends PlainDoFn<unknown, never, null> {
  protected open(): BundleHandler<unknown, never> {
    return {
      process: (element) => void (run.kept[run.count++ & 63] = element),
      finish: () => void (run.ended = cpuSeconds()),
    };
  }
}

registerDoFns("@avro-bridge/benchmarks", { RepeatFn, FlattenFn, KeepFn });

/** Registers the nested order, and gives a batch of them as Confluent messages. */
export async function produceOrders(registry: string): Promise<Buffer[]> {
  const serde = new ConfluentSerde<object>({
    registry,
    topic: TOPIC,
    schema: nestedOrder.schema,
    autoRegister: true,
  });
  return Promise.all(valuesOf(nestedOrder).map((order) => serde.encode(order)));
}

/** Sends the payloads through some steps. The time is from the first element to the last. */
export async function timePipeline(
  payloads: readonly Buffer[],
  times: number,
  steps: (messages: PCollection<Buffer>) => PCollection<unknown>,
): Promise<{ seconds: number; last: unknown }> {
  Object.assign(run, { payloads, count: 0 });
  await runPipeline((root) => {
    const batches = applyDoFn(
      root.apply(impulse()) as PCollection<unknown>,
      "Repeat",
      new RepeatFn(times),
    );
    applyDoFn(steps(applyDoFn(batches, "Flatten", new FlattenFn(null))), "Keep", new KeepFn(null));
  });
  assert.equal(run.count, times * payloads.length, "the pipeline lost or repeated records");
  return { seconds: run.ended - run.started, last: run.kept[(run.count - 1) & 63] };
}
