import { randomUUID } from "node:crypto";
import {
  applyDoFn,
  applyTyped,
  type BundleHandler,
  PlainDoFn,
  registerDoFns,
} from "@avro-bridge/beam-runtime/internal";
import { PCollection } from "apache-beam";
import { CreateValues, runPipeline } from "..";
import type { Untyped } from "../transforms/options/common-options";

/** A transform's output, with an array in place of each collection. */
export type Collected<Output> =
  Output extends PCollection<infer T>
    ? T[]
    : { [Name in keyof Output]: Output[Name] extends PCollection<infer T> ? T[] : unknown };

/** The DirectRunner copies each DoFn, but runs it in this process, so an id finds its array. */
const sinks = new Map<string, unknown[]>();

class CollectFn extends PlainDoFn<unknown, never, string> {
  protected open(id: string): BundleHandler<unknown, never> {
    const sink = sinks.get(id)!;
    return { process: (element) => void sink.push(element) };
  }
}
registerDoFns("@avro-bridge/beam-transforms", { CollectFn });

/**
 * Runs a transform, or a function from a collection to its outputs, over some values on the
 * DirectRunner, and gives what comes out. Beam promises no order.
 */
export async function runTransform<Output, Input = Untyped>(
  transform:
    | { expand(input: PCollection<Untyped>): Output }
    | ((input: PCollection<Input>, ...rest: never[]) => Output),
  inputs: Iterable<Input>,
): Promise<Collected<Output>> {
  const ids: string[] = [];
  const collect = (output: unknown): unknown => {
    if (Array.isArray(output)) return output.map(collect);
    if (!(output instanceof PCollection)) {
      return Object.fromEntries(
        Object.entries(output ?? {}).map(([name, part]) => [name, collect(part)]),
      );
    }
    const [id, sink] = [randomUUID(), []];
    sinks.set(id, sink);
    applyDoFn(output, `Collect${ids.push(id)}`, new CollectFn(id));
    return sink;
  };

  let collected: unknown;
  try {
    await runPipeline((root) => {
      const input = root.apply(new CreateValues(inputs));
      // A function is called, not applied, as the SDK cannot name a long anonymous one.
      const isPlainFunction = typeof transform === "function" && transform.length < 2;
      collected = collect(
        isPlainFunction
          ? (transform as (input: unknown) => unknown)(input)
          : applyTyped(input, transform),
      );
    });
  } finally {
    for (const id of ids) sinks.delete(id);
  }
  return collected as Collected<Output>;
}
