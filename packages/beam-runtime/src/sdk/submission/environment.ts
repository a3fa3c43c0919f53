import { TYPESCRIPT_DEFAULT_ENVIRONMENT_URN } from "apache-beam/internal/environments";
import { type Environment, ExternalPayload, Pipeline } from "apache-beam/proto/beam_runner_api";
import { workerModules } from "../worker-modules";
import { containerWorkers } from "./container";
import { serveLoopbackWorkers } from "./loopback";
import type { PipelineGraph } from "./pipeline-graph";

/** Where a job's TypeScript workers run. */
export type Workers =
  | { readonly type: "LOOPBACK" }
  | { readonly type: "EXTERNAL"; readonly pool: string }
  | { readonly type: "DOCKER"; readonly image?: string };

export interface WorkerSetup {
  /** What changes in the SDK's default environment. */
  readonly environment: Partial<Environment>;
  /** What a worker loads, by the names that it can find them under. */
  readonly modules: readonly string[];
  readonly close?: () => Promise<void>;
}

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
  if (workers.type === "DOCKER") return containerWorkers(workers.image);
  if (workers.type === "EXTERNAL") return pooledWorkers(workers.pool);
  const pool = await serveLoopbackWorkers();
  return { ...pooledWorkers(pool.endpoint), close: pool.close };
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
