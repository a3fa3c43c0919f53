import { ArtifactStagingServiceClient } from "apache-beam/proto/beam_artifact_api.client";
import type { PrepareJobResponse } from "apache-beam/proto/beam_job_api";
import { JobServiceClient } from "apache-beam/proto/beam_job_api.client";
import { Struct } from "apache-beam/proto/google/protobuf/struct";
import { PortableRunner } from "apache-beam/runners/portable_runner/runner";
import { grpc, requireFromSdk } from "../libraries";
import { offerArtifacts } from "./offer-artifacts";
import type { PipelineGraph } from "./pipeline-graph";

const PREPARE_TIMEOUT_MS = 120_000;

type Transport = ConstructorParameters<typeof JobServiceClient>[0] & { close(): void };

export interface Submission {
  readonly endpoint: string;
  readonly jobName?: string;
  /** Under snake-case names. */
  readonly pipelineOptions: Record<string, unknown>;
}

/** A connection to a job service. */
export interface JobClient {
  readonly service: JobServiceClient;
  /** Prepares the job, stages its artifacts, starts it, and gives its id. */
  submit(graph: PipelineGraph): Promise<string>;
  close(): void;
}

function transportTo(host: string): Transport {
  const { GrpcTransport } = requireFromSdk("@protobuf-ts/grpc-transport") as {
    GrpcTransport: new (options: object) => Transport;
  };
  return new GrpcTransport({
    host,
    channelCredentials: grpc.credentials.createInsecure(),
    clientOptions: { "grpc.max_receive_message_length": -1 },
  });
}

async function stageArtifacts(
  prepared: PrepareJobResponse,
  graph: PipelineGraph,
  abort: AbortSignal,
): Promise<void> {
  if (prepared.artifactStagingEndpoint === undefined) return;
  const transport = transportTo(prepared.artifactStagingEndpoint.url);
  const call = new ArtifactStagingServiceClient(transport).reverseArtifactRetrievalService({
    abort,
  });
  try {
    await offerArtifacts(call, prepared.stagingSessionToken, graph);
  } finally {
    transport.close();
  }
}

function optionFields(options: Record<string, unknown>): Struct["fields"] {
  const byUrn = Object.entries(options).map(([name, value]) => [`beam:option:${name}:v1`, value]);
  return Struct.fromJson(Object.fromEntries(byUrn) as Record<string, string>).fields;
}

/**
 * Submits through the SDK's `PortableRunner`, with a client of ours. Its own has no deadline and
 * cannot be stopped, and it would name the modules as the driver, not a worker, finds them.
 */
export function connect(
  { endpoint, jobName, pipelineOptions }: Submission,
  abort: AbortSignal,
): JobClient {
  const transport = transportTo(endpoint);
  const service = new JobServiceClient(transport);
  const prepare = async (
    request: Parameters<JobServiceClient["prepare"]>[0],
  ): Promise<PrepareJobResponse> => {
    Object.assign(request.pipelineOptions!.fields, optionFields(pipelineOptions));
    const prepared = await service.prepare(request, { abort, timeout: PREPARE_TIMEOUT_MS })
      .response;
    await stageArtifacts(prepared, request.pipeline!, abort);
    return { ...prepared, artifactStagingEndpoint: undefined };
  };
  const runner = new PortableRunner(endpoint);
  runner.client = {
    prepare: (request) => ({ response: prepare(request) }),
    // Not abortable: the job might start all the same, and nobody would know its id.
    run(request) {
      abort.throwIfAborted();
      return service.run(request, { timeout: PREPARE_TIMEOUT_MS });
    },
  } as JobServiceClient;

  return {
    service,
    submit: async (graph) =>
      (await runner.runPipelineWithProto(graph, jobName ? { jobName } : {})).jobId,
    close: () => transport.close(),
  };
}
