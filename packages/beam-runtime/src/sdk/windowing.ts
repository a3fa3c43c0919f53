import type { PCollection } from "apache-beam";
import {
  AccumulationMode_Enum,
  ClosingBehavior_Enum,
  MergeStatus_Enum,
  OutputTime_Enum,
  type WindowingStrategy,
} from "apache-beam/proto/beam_runner_api";

/** Longer than any job runs, and short enough to add to a time. */
const THOUSAND_YEARS_MS = 31_557_600_000_000n;

function strategyOf(collection: PCollection<unknown>): WindowingStrategy {
  const { pcollections, windowingStrategies } = collection.pipeline.getProto().components!;
  return windowingStrategies[pcollections[collection.getId()]!.windowingStrategyId]!;
}

/** Whether a collection has one window, windows that are spans of time, or ones that merge. */
export function windowKindOf(collection: PCollection<unknown>): "global" | "interval" | "merging" {
  const { windowFn, mergeStatus } = strategyOf(collection);
  if (windowFn?.urn === "beam:window_fn:global_windows:v1") return "global";
  return mergeStatus === MergeStatus_Enum.NON_MERGING ? "interval" : "merging";
}

/**
 * Makes the next grouping fire when a window closes, and again for whatever comes later, which it
 * would otherwise drop. It changes the collection, which must be the output of a step of our own.
 */
export function keepLateData<T>(collection: PCollection<T>): PCollection<T> {
  const { pipeline } = collection;
  const proto = pipeline.getProto().components!.pcollections[collection.getId()]!;
  proto.windowingStrategyId = pipeline.context.getWindowingStrategyId({
    ...strategyOf(collection),
    trigger: { trigger: { oneofKind: "default", default: {} } },
    accumulationMode: AccumulationMode_Enum.DISCARDING,
    closingBehavior: ClosingBehavior_Enum.EMIT_IF_NONEMPTY,
    outputTime: OutputTime_Enum.END_OF_WINDOW,
    allowedLateness: THOUSAND_YEARS_MS,
  });
  return collection;
}
