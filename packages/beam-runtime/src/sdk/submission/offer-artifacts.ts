import { createReadStream } from "node:fs";
import {
  type ArtifactRequestWrapper,
  ArtifactResponseWrapper,
} from "apache-beam/proto/beam_artifact_api";
import type { ArtifactStagingServiceClient } from "apache-beam/proto/beam_artifact_api.client";
import {
  ArtifactFilePayload,
  type ArtifactInformation,
  EmbeddedFilePayload,
} from "apache-beam/proto/beam_runner_api";
import type { PipelineGraph } from "./pipeline-graph";

type Call = ReturnType<ArtifactStagingServiceClient["reverseArtifactRetrievalService"]>;
type Answer = Partial<ArtifactResponseWrapper>;

/** Only what the job names: the service does not get to choose among this machine's files. */
function contentOf(
  { typeUrn, typePayload }: ArtifactInformation,
  graph: PipelineGraph,
): AsyncIterable<Uint8Array> | Uint8Array[] {
  const isNamed = Object.values(graph.components!.environments)
    .flatMap(({ dependencies }) => dependencies)
    .some((own) => own.typeUrn === typeUrn && Buffer.compare(own.typePayload, typePayload) === 0);
  if (isNamed && typeUrn === "beam:artifact:type:file:v1") {
    return createReadStream(ArtifactFilePayload.fromBinary(typePayload).path);
  }
  if (isNamed && typeUrn === "beam:artifact:type:embedded:v1") {
    return [EmbeddedFilePayload.fromBinary(typePayload).data];
  }
  throw new Error(`it asked for an artifact (${typeUrn}) that the job does not offer`);
}

async function* answersTo(
  { request }: ArtifactRequestWrapper,
  graph: PipelineGraph,
): AsyncIterable<Answer> {
  if (request.oneofKind === "resolveArtifact") {
    const resolveArtifactResponse = { replacements: request.resolveArtifact.artifacts };
    yield { response: { oneofKind: "resolveArtifactResponse", resolveArtifactResponse } };
  } else if (request.oneofKind === "getArtifact") {
    const chunk = (data: Uint8Array, isLast: boolean): Answer => ({
      isLast,
      response: { oneofKind: "getArtifactResponse", getArtifactResponse: { data } },
    });
    for await (const data of contentOf(request.getArtifact.artifact!, graph)) {
      yield chunk(data, false);
    }
    yield chunk(new Uint8Array(), true);
  }
}

/**
 * Answers a staging service's requests, one after another. The SDK answers them all at once, so
 * Flink's job server, which asks for every file together, stores their chunks mixed up.
 */
export async function offerArtifacts(
  call: Call,
  stagingToken: string,
  graph: PipelineGraph,
): Promise<void> {
  const send = (answer: Answer): Promise<void> =>
    call.requests.send({ ...ArtifactResponseWrapper.create(), ...answer, stagingToken });
  const answerAll = async (): Promise<void> => {
    for await (const request of call.responses) {
      for await (const answer of answersTo(request, graph)) await send(answer);
    }
  };
  // The status comes without the last write being confirmed when the service fails.
  await Promise.race([Promise.all([answerAll(), send({})]).then(() => call.status), call.status]);
}
