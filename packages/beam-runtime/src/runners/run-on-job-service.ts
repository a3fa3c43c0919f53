import { infrastructureError } from "@avro-bridge/core-codec/internal/support";
import { jobServerJars, streamingOptions } from "../sdk/cross-language/java-placement";
import { prepareEnvironment } from "../sdk/submission/environment";
import { runJob } from "../sdk/submission/job";
import type { PipelineGraph } from "../sdk/submission/pipeline-graph";
import type { JobPlan } from "./options/job-plan";
import type { RunOptions } from "./options/run-options";
import { startFlinkJobServer } from "./services/flink";
import type { JobService } from "./services/job-service";
import { startDataflowService, startPythonRunner } from "./services/python";

const printLine = (line: string): void => void process.stderr.write(`${line}\n`);

function startService(
  runner: JobPlan["runner"],
  options: RunOptions,
  extraJars: readonly string[],
): Promise<JobService> {
  const { python, flinkMaster, flinkJobServerJar, artifactsDir, verbose } = options;
  const output = { onProgress: printLine, onLine: verbose ? printLine : undefined };
  if (runner === "flink")
    return startFlinkJobServer({
      flinkMaster,
      flinkJobServerJar,
      artifactsDir,
      extraJars,
      ...output,
    });
  if (runner === "dataflow") return startDataflowService({ python, ...output });
  return startPythonRunner({ python, ...output });
}

/** Aborts, with the service's last words as the reason, if it ends. */
function deathOf(service: JobService): AbortSignal {
  const controller = new AbortController();
  void service.process.exited.then(() => {
    const message = `the job service ended before the job did:\n${service.process.tail()}`;
    controller.abort(infrastructureError("RUNNER_UNAVAILABLE", message));
  });
  return controller.signal;
}

/** Runs a job at the given endpoint, or at a service started for it, and gives its counters. */
export async function runOnJobService(
  graph: PipelineGraph,
  { runner, workers, pipelineOptions }: JobPlan,
  options: RunOptions,
): Promise<Record<string, number>> {
  const environment = await prepareEnvironment(graph, workers);
  let service: JobService | undefined;
  try {
    if (options.jobEndpoint === undefined)
      service = await startService(runner, options, jobServerJars(graph));
    return await runJob(environment.graph, {
      endpoint: service?.endpoint ?? options.jobEndpoint!,
      jobName: options.jobName,
      pipelineOptions: {
        ...pipelineOptions,
        ...environment.pipelineOptions,
        ...streamingOptions(graph),
      },
      stopSignals: [options.signal, service && deathOf(service)].filter((signal) => !!signal),
      onMessage: options.verbose ? printLine : undefined,
    });
  } finally {
    await Promise.all([environment.close(), service?.close()]);
  }
}
