import type { ClientDuplexStream, Metadata } from "@grpc/grpc-js";
import type { AvroBridgeError } from "@avro-bridge/core-codec";
import { infrastructureError, messageOf } from "@avro-bridge/core-codec/internal/support";
import { grpc } from "../libraries";

/** Tells the runner which of its workers is calling. */
export function identifyAs(workerId: string): Metadata {
  const metadata = new grpc.Metadata();
  metadata.add("worker_id", workerId);
  return metadata;
}

export function channelLost(purpose: string, cause?: unknown): AvroBridgeError {
  const reason = cause === undefined ? "was closed" : `failed (${messageOf(cause)})`;
  return infrastructureError(
    "RUNNER_UNAVAILABLE",
    `the worker's ${purpose} channel to the runner ${reason} before the bundle was complete`,
    { cause },
  );
}

/** Calls `fail` when a stream breaks, or when the runner ends it and all of it has been read. */
export function onLoss(
  stream: ClientDuplexStream<never, unknown>,
  purpose: string,
  fail: (error: AvroBridgeError) => void,
): void {
  stream.on("error", (cause) => fail(channelLost(purpose, cause)));
  stream.on("end", () => fail(channelLost(purpose)));
}
