import type { AvroBridgeError, ErrorCode } from "@avro-bridge/core-codec";
import { configurationError, isObject } from "@avro-bridge/core-codec/internal/support";
import type { HttpReply } from "@avro-bridge/registry-http";

export const NO_SUBJECT = 40401;
export const NO_VERSION = 40402;
export const NO_SCHEMA = 40403;
export const NO_SUBJECT_CONFIG = 40408;

const CODES = new Map<number, ErrorCode>([
  [NO_SUBJECT, "SUBJECT_NOT_FOUND"],
  [NO_VERSION, "VERSION_NOT_FOUND"],
  [NO_SCHEMA, "SCHEMA_NOT_REGISTERED"],
  // Up to Confluent Platform 8.1, and from 8.2.
  [409, "INCOMPATIBLE_SCHEMA"],
  [40901, "INCOMPATIBLE_SCHEMA"],
  [42201, "INVALID_SCHEMA"],
]);

/** The `error_code` of a refusal in the registry's own form. */
function errorCodeOf(reply: HttpReply): number | undefined {
  const body = reply.status >= 400 ? reply.json() : undefined;
  return isObject(body) && typeof body.error_code === "number" ? body.error_code : undefined;
}

/** Whether the registry itself says that one of these things is not there. */
export function isMissing(reply: HttpReply, ...codes: number[]): boolean {
  return reply.status === 404 && codes.includes(errorCodeOf(reply) ?? 0);
}

/**
 * Whether the server has no such call: it is too old, or the base URL is wrong. Confluent and
 * Apicurio say so with an `error_code`, Karapace with bare text, and Redpanda with a `code`.
 * A gateway's 404 looks the same, so a caller must learn by another call that a registry is there.
 */
export function isUnknownPath(reply: HttpReply): boolean {
  return [404, 405].includes(reply.status) && (errorCodeOf(reply) ?? 0) < 40400;
}

/** The error for a reply that is not the one hoped for. `action` follows "cannot". */
export function refusal(reply: HttpReply, action: string): AvroBridgeError {
  const errorCode = errorCodeOf(reply);
  // Apicurio sends the code 0 where it has no finer one than the status.
  const code = CODES.get(errorCode || reply.status);
  if (errorCode === undefined || isUnknownPath(reply)) {
    return reply.unexpected("a Confluent registry's reply");
  }
  return configurationError(code ?? "REGISTRY_REFUSED", `cannot ${action}: ${reply.describe()}`);
}
