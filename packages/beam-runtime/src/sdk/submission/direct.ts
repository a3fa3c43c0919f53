import { configurationError } from "@avro-bridge/core-codec/internal/support";
import { directRunner } from "apache-beam/runners/direct_runner";
import type { Runner } from "apache-beam/runners/runner";
import type { PipelineGraph } from "./pipeline-graph";

type DirectRunner = Runner & { unsupportedFeatures(graph: PipelineGraph): string[] };

/** Runs a pipeline in this process, and gives its counters. */
export async function runDirectly(graph: PipelineGraph): Promise<Record<string, number>> {
  const runner = directRunner() as DirectRunner;
  const unsupported = new Set(runner.unsupportedFeatures(graph));
  if (unsupported.size > 0) {
    throw configurationError(
      "INVALID_OPTION",
      "the direct runner cannot run merging windows or transforms of another language, and this " +
        `pipeline needs ${[...unsupported].join(", ")}; choose another runner, such as "universal"`,
    );
  }
  return (await runner.runPipeline(graph)).counters();
}
