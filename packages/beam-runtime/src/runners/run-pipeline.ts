import type { Root } from "apache-beam";
import { runDirectly } from "../sdk/submission/direct";
import { buildGraph } from "../sdk/submission/pipeline-graph";
import { quietSdk } from "../sdk/submission/quiet";
import { planJob } from "./options/job-plan";
import { readOptions } from "./options/read-options";
import type { RunOptions } from "./options/run-options";
import { runOnJobService } from "./run-on-job-service";

/** What a finished job reports. */
export interface RunResult {
  /** The total of each Beam counter, by name. */
  readonly counters: Record<string, number>;
}

/**
 * Builds a pipeline, runs it, and waits for it to finish. A failed job throws the worker's own
 * error. Any process that this starts ends with it.
 *
 * @param build - Applies the pipeline's transforms to its root. It may be async.
 * @param options - Options, or Beam's command-line flags, such as `process.argv`.
 */
export async function runPipeline(
  build: (root: Root) => unknown,
  options: RunOptions | readonly string[] = {},
): Promise<RunResult> {
  const settings = readOptions(options);
  const plan = planJob(settings);
  const graph = await buildGraph(build, {
    runner: plan?.runner,
    jobEndpoint: settings.jobEndpoint,
  });
  settings.signal?.throwIfAborted();

  const release = settings.verbose ? undefined : quietSdk();
  try {
    return { counters: await (plan ? runOnJobService(graph, plan, settings) : runDirectly(graph)) };
  } finally {
    release?.();
  }
}
