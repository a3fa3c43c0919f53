import { invalidOption } from "@avro-bridge/core-codec/internal/support";
import type { Pipeline as Graph } from "apache-beam/proto/beam_runner_api";

/** Where a pipeline is going to run. A Java source is built differently for each runner. */
export interface Target {
  readonly runner?: string;
  readonly jobEndpoint?: string;
}

/** On Flink, Java's steps run inside Flink itself; on Dataflow, in Beam's Java container. */
export type JavaRunner = "flink" | "dataflow";

const targets = new WeakMap<Graph, Target | undefined>();
const serverJars = new WeakMap<Graph, readonly string[]>();

export function noteTarget(graph: Graph, target: Target | undefined): void {
  targets.set(graph, target);
}

/** Refuses a runner that cannot run an unbounded Java source. */
export function javaRunnerOf(graph: Graph, owner: string): JavaRunner {
  const { runner, jobEndpoint } = targets.get(graph) ?? {};
  if (runner === "dataflow" || (runner === "flink" && jobEndpoint === undefined)) return runner;
  throw invalidOption(
    owner,
    runner === "flink"
      ? 'its Java classes must be in the job server, so leave out "jobEndpoint", and name a cluster with "flinkMaster"'
      : 'it runs only through runPipeline, on the runner "flink" or "dataflow"; on any other, use followKafka',
  );
}

export function addJobServerJars(graph: Graph, jars: readonly string[]): void {
  serverJars.set(graph, [...new Set([...jobServerJars(graph), ...jars])]);
}

/** What a Flink job server needs on its class path for this pipeline. */
export function jobServerJars(graph: Graph): readonly string[] {
  return serverJars.get(graph) ?? [];
}

/**
 * The options that a streaming job on Flink needs. Without this one, the runner holds back the
 * outputs of a bundle that a checkpoint ends, but not its watermark, so windows drop them as late.
 */
export function streamingOptions(graph: Graph): Record<string, unknown> {
  return serverJars.has(graph) ? { finish_bundle_before_checkpointing: true } : {};
}
