import { invalidOption } from "@avro-bridge/core-codec/internal/support";
import type { Root } from "apache-beam";
import { withWorkerValues } from "../sdk/closures";
import { runDirectly } from "../sdk/submission/direct";
import { buildGraph } from "../sdk/submission/pipeline-graph";
import { quietSdk } from "../sdk/submission/quiet";
import { findCluster } from "./flink/find-cluster";
import type { Job, RunResult } from "./jobs/job";
import { needsThisProcess, submitJob } from "./jobs/submit-job";
import { noSavepoints, type WatchedJob } from "./jobs/watched-job";
import { type JobPlan, planJob } from "./options/job-plan";
import { OWNER, readOptions } from "./options/read-options";
import type { RunOptions } from "./options/run-options";

type Build = (root: Root) => unknown;

async function runHere(build: Build, settings: RunOptions): Promise<RunResult> {
  const graph = await buildGraph(build);
  settings.signal?.throwIfAborted();
  const release = settings.verbose ? undefined : quietSdk();
  try {
    return { counters: await withWorkerValues(() => runDirectly(graph)) };
  } finally {
    release?.();
  }
}

async function submit(
  build: Build,
  plan: JobPlan,
  given: RunOptions,
  isAwaited: boolean,
): Promise<WatchedJob> {
  const mayBeFlink = plan.runner === "flink" || plan.runner === "portable";
  const cluster = mayBeFlink ? await findCluster(given) : undefined;
  const settings = { ...given, flinkVersion: cluster?.flinkVersion ?? given.flinkVersion };
  const graph = await buildGraph(build, { ...settings, runner: plan.runner });
  settings.signal?.throwIfAborted();
  return submitJob(graph, plan, settings, { cluster: cluster?.api, isAwaited });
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
  if (settings.detach && (!plan || needsThisProcess(plan, settings))) {
    throw invalidOption(
      OWNER,
      '"detach" needs a job that can go on without this process: one on a cluster, with EXTERNAL or DOCKER workers',
    );
  }
  if (!plan) return runHere(build, settings);
  const job = await submit(build, plan, settings, !settings.detach);
  try {
    if (!settings.detach) return await job.wait();
    await job.untilRunning();
    return { counters: {}, jobId: job.id };
  } finally {
    await job.close();
  }
}

/**
 * Builds a pipeline and submits it, and resolves once the job runs. A job on a cluster goes on
 * when this process ends; any other keeps the process alive. If the job cannot start, this throws,
 * and leaves nothing running. On the direct runner it resolves when the job has finished.
 *
 * @param build - Applies the pipeline's transforms to its root. It may be async.
 * @param options - As for {@link runPipeline}.
 */
export async function submitPipeline(
  build: (root: Root) => unknown,
  options: RunOptions | readonly string[] = {},
): Promise<Job> {
  const settings = readOptions(options);
  const plan = planJob(settings);
  if (!plan) {
    const result = await runHere(build, settings);
    return {
      id: "direct",
      wait: () => Promise.resolve(result),
      cancel: () => Promise.resolve(),
      stop: () => Promise.reject(noSavepoints()),
    };
  }
  const job = await submit(build, plan, settings, false);
  await job.untilRunning().catch(async (error: unknown) => {
    await job.close();
    throw error;
  });
  // Not the job itself, whose options may hold a login and would show when it is printed.
  return {
    id: job.id,
    wait: () => job.wait(),
    cancel: () => job.cancel(),
    stop: (stopOptions) => job.stop(stopOptions),
  };
}
