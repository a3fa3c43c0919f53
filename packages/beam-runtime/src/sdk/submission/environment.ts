import { TYPESCRIPT_DEFAULT_ENVIRONMENT_URN } from "apache-beam/internal/environments";
import { ExternalPayload, Pipeline } from "apache-beam/proto/beam_runner_api";
import { startWorkerPool } from "../../worker-pool";
import { workerModules } from "../worker-modules";
import { type ContainerOptions, containerWorkers, type WorkerSetup } from "./container";
import { serveLoopbackWorkers } from "./loopback";
import type { PipelineGraph } from "./pipeline-graph";

/** Where a job's TypeScript workers run. */
export type Workers =
  | { readonly type: "LOOPBACK"; readonly inOwnProcesses: boolean }
  | { readonly type: "EXTERNAL"; readonly pool: string }
  | ({ readonly type: "DOCKER" } & ContainerOptions);

export interface PreparedEnvironment {
  readonly graph: PipelineGraph;
  readonly pipelineOptions: Record<string, unknown>;
  close(): Promise<void>;
}

function pooledWorkers(url: string): WorkerSetup {
  const modules = workerModules();
  const params = { modules: JSON.stringify(modules) };
  const payload = ExternalPayload.toBinary({ endpoint: { url }, params });
  return { environment: { urn: "beam:env:external:v1", payload }, modules };
}

async function setUp(workers: Workers): Promise<WorkerSetup> {
  if (workers.type === "DOCKER") return containerWorkers(workers);
  if (workers.type === "EXTERNAL") return pooledWorkers(workers.pool);
  const pool = await (workers.inOwnProcesses
    ? startWorkerPool({ log() {} })
    : serveLoopbackWorkers());
  return { ...pooledWorkers(pool.endpoint), close: () => pool.close() };
}

/**
 * Says in a copy of the graph where its TypeScript steps run; other languages' environments stay.
 * `PortableRunner` would do this, but knows no EXTERNAL, and stages a release that does not exist.
 */
export async function prepareEnvironment(
  original: PipelineGraph,
  workers: Workers,
): Promise<PreparedEnvironment> {
  const setup = await setUp(workers);
  const graph = Pipeline.clone(original);
  for (const environment of Object.values(graph.components!.environments)) {
    if (environment.urn === TYPESCRIPT_DEFAULT_ENVIRONMENT_URN) {
      Object.assign(environment, setup.environment);
    }
  }
  return {
    graph,
    pipelineOptions: { registered_node_modules: setup.modules },
    close: async () => setup.close?.(),
  };
}

/** Whether some of a pipeline's steps run in workers of another SDK. */
export function hasOtherLanguages(graph: PipelineGraph): boolean {
  const ours = [TYPESCRIPT_DEFAULT_ENVIRONMENT_URN, "EMBEDDED"];
  return Object.values(graph.components!.environments).some(({ urn }) => !ours.includes(urn));
}
