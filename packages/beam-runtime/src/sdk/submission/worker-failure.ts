import { AvroBridgeError } from "@avro-bridge/core-codec";
import {
  fromPlainError,
  infrastructureError,
  type PlainError,
  toPlainError,
} from "@avro-bridge/core-codec/internal/support";

// A failure reaches the driver only as text, which runners wrap, quote and escape. Base64 survives.
const MARKER = /\[worker-failure:v1:([\w-]+)\]/g;

/** What a worker tells its runner about a failed bundle: text for people, then data for the driver. */
export function describeFailure(thrown: unknown): string {
  const error =
    thrown instanceof AvroBridgeError
      ? thrown
      : infrastructureError("JOB_FAILED", `a worker failed: ${String(thrown)}`, {
          cause: (thrown as Error | undefined)?.stack,
        });
  const data = Buffer.from(JSON.stringify(toPlainError(error))).toString("base64url");
  return `${error.code}: ${error.message} [worker-failure:v1:${data}]`;
}

/** The part of a failure's description that is for people. */
export const withoutData = (description: string): string => description.replace(MARKER, "").trim();

/** The last failure that a worker described in a runner's log, if one is there whole. */
export function findFailure(log: string): AvroBridgeError | undefined {
  for (const [, data] of [...log.matchAll(MARKER)].reverse()) {
    try {
      return fromPlainError(JSON.parse(Buffer.from(data!, "base64url").toString()) as PlainError);
    } catch {
      // The runner shortened this one.
    }
  }
  return undefined;
}
