import { availableParallelism } from "node:os";
import { invalidOption } from "@avro-bridge/core-codec/internal/support";
import type { Workers } from "../../sdk/submission/environment";
import { dataflowOptions } from "./dataflow-options";
import { snakeCase } from "./flags";
import { hostAndPort, OWNER } from "./read-options";
import type { RunOptions } from "./run-options";

/** How a job goes to a job service. */
export interface JobPlan {
  readonly runner: Exclude<RunOptions["runner"], "direct" | undefined>;
  readonly workers: Workers;
  /** Whether the runner is on this machine, and not a cluster. */
  readonly isLocal: boolean;
  /** Under Beam's snake-case names. */
  readonly pipelineOptions: Record<string, unknown>;
}

/** These concern only this process. Java would take `runner` for the name of a class. */
const DRIVER_OPTIONS = new Set([
  "runner",
  "verbose",
  "signal",
  "python",
  "flinkJobServerJar",
  "artifactsDir",
  "flinkVersion",
  "checkpointDir",
  "stepIds",
  "staging",
  "detach",
  "workerProcesses",
]);

function workersOf(options: RunOptions): Workers {
  const { environmentType: type, environmentConfig: config } = options;
  if (type === "DOCKER") {
    const { staging = process.platform === "linux" ? "installed" : "registry" } = options;
    return { type, image: options.sdkContainerImage ?? config, staging };
  }
  if (type === "EXTERNAL") {
    if (hostAndPort.accepts(config)) return { type, pool: config! };
    throw invalidOption(
      OWNER,
      'EXTERNAL workers need their pool\'s host:port in "environmentConfig"',
    );
  }
  if (config === undefined) return { type: "LOOPBACK", inOwnProcesses: !!options.workerProcesses };
  throw invalidOption(OWNER, '"environmentConfig" needs the "environmentType" EXTERNAL or DOCKER');
}

/** Applies each runner's defaults, and refuses what does not fit. The direct runner needs no plan. */
export function planJob(given: RunOptions): JobPlan | undefined {
  const { jobEndpoint, flinkMaster = "[local]" } = given;
  const runner = given.runner ?? (jobEndpoint ? "portable" : "direct");
  const isLocal = runner === "universal" || (runner === "flink" && flinkMaster === "[local]");
  const { workerProcesses } = given;
  if (workerProcesses && (!isLocal || given.environmentType !== undefined)) {
    throw invalidOption(
      OWNER,
      '"workerProcesses" needs the runner "flink" or "universal" on this machine, and no "environmentType"',
    );
  }
  if (runner === "direct") return undefined;
  if (runner === "portable" && !jobEndpoint) {
    throw invalidOption(OWNER, 'the portable runner needs the option "jobEndpoint"');
  }

  const processes = workerProcesses === true ? availableParallelism() : workerProcesses;
  const { parallelism = processes || 2 } = given;
  const options: RunOptions = {
    environmentType: isLocal ? "LOOPBACK" : "DOCKER",
    // Flink would share one worker, and so one thread, between all its slots.
    ...(isLocal && { parallelism, sdkWorkerParallelism: processes || parallelism }),
    ...(runner === "dataflow" ? dataflowOptions(given) : given),
  };
  const pipelineOptions = Object.fromEntries(
    Object.entries(options)
      .filter(([name]) => !DRIVER_OPTIONS.has(name))
      .map(([name, value]) => [snakeCase(name), value]),
  );
  return { runner, workers: workersOf(options), isLocal, pipelineOptions };
}
