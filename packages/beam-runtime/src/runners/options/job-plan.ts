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
]);

function workersOf(options: RunOptions): Workers {
  const { environmentType: type, environmentConfig: config } = options;
  if (type === "DOCKER") return { type, image: options.sdkContainerImage ?? config };
  if (type === "EXTERNAL") {
    if (hostAndPort.accepts(config)) return { type, pool: config! };
    throw invalidOption(
      OWNER,
      'EXTERNAL workers need their pool\'s host:port in "environmentConfig"',
    );
  }
  if (config === undefined) return { type: "LOOPBACK" };
  throw invalidOption(OWNER, '"environmentConfig" needs the "environmentType" EXTERNAL or DOCKER');
}

/** Applies each runner's defaults, and refuses what does not fit. The direct runner needs no plan. */
export function planJob(given: RunOptions): JobPlan | undefined {
  const { jobEndpoint, flinkMaster = "[local]" } = given;
  const runner = given.runner ?? (jobEndpoint ? "portable" : "direct");
  if (runner === "direct") return undefined;
  if (runner === "portable" && !jobEndpoint) {
    throw invalidOption(OWNER, 'the portable runner needs the option "jobEndpoint"');
  }

  const isLocal = runner === "universal" || (runner === "flink" && flinkMaster === "[local]");
  const { parallelism = 2 } = given;
  const options: RunOptions = {
    environmentType: isLocal ? "LOOPBACK" : "DOCKER",
    // Flink would share one worker, and so one thread, between all its slots.
    ...(isLocal && { parallelism, sdkWorkerParallelism: parallelism }),
    ...(runner === "dataflow" ? dataflowOptions(given) : given),
  };
  const pipelineOptions = Object.fromEntries(
    Object.entries(options)
      .filter(([name]) => !DRIVER_OPTIONS.has(name))
      .map(([name, value]) => [snakeCase(name), value]),
  );
  return { runner, workers: workersOf(options), pipelineOptions };
}
