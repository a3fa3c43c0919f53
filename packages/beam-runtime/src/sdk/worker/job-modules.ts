import { configurationError } from "@avro-bridge/core-codec/internal/support";
import type { StartWorkerRequest } from "apache-beam/proto/beam_fn_api";
import type { GetProvisionInfoResponse } from "apache-beam/proto/beam_provision_api";
import { ProvisionServiceClient } from "apache-beam/proto/beam_provision_api.grpc-client";
import { Struct } from "apache-beam/proto/google/protobuf/struct";
import { grpc } from "../libraries";
import { channelLost, identifyAs } from "./connection";

const PROVISION_TIMEOUT_MS = 30_000;

/** The modules that a job names: in its environment, or else in its options, as the SDK does. */
export async function modulesOf(request: StartWorkerRequest): Promise<string[]> {
  const { params, provisionEndpoint, workerId } = request;
  let names: unknown = [];
  if (params.modules !== undefined) names = parseList(params.modules);
  else if (provisionEndpoint?.url) {
    const options = await pipelineOptions(provisionEndpoint.url, workerId);
    names = options["beam:option:registered_node_modules:v1"] ?? [];
  }
  if (Array.isArray(names) && names.every((name) => typeof name === "string")) return names;
  throw configurationError("INVALID_OPTION", "the job's modules must be a JSON array of names");
}

function parseList(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

async function pipelineOptions(url: string, workerId: string): Promise<Record<string, unknown>> {
  const client = new ProvisionServiceClient(url, grpc.credentials.createInsecure(), {}, {});
  const deadline = Date.now() + PROVISION_TIMEOUT_MS;
  const { info } = await new Promise<GetProvisionInfoResponse>((resolve, reject) => {
    client.getProvisionInfo({}, identifyAs(workerId), { deadline }, (error, reply) =>
      reply ? resolve(reply) : reject(channelLost("provisioning", error)),
    );
  }).finally(() => client.close());
  return Struct.toJson(info?.pipelineOptions ?? Struct.create()) as Record<string, unknown>;
}
