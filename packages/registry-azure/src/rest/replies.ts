import type { AvroBridgeError, RegisteredSchema } from "@avro-bridge/core-codec";
import { configurationError, isObject } from "@avro-bridge/core-codec/internal/support";
import type { HttpReply } from "@avro-bridge/registry-http";
import { normalId } from "../schema-id";

/**
 * Whether the service itself answered with this error. A gateway or a wrong path gives the same
 * statuses, and must not be taken to mean that a schema does not exist.
 */
function isServiceError(reply: HttpReply, status: number, code: string): boolean {
  if (reply.status !== status) return false;
  if (reply.header("x-ms-error-code") === code) return true;
  const body = reply.json();
  if (!isObject(body)) return false;
  const olderForm = body.Code === status && typeof body.Detail === "string";
  return olderForm || (isObject(body.error) && body.error.code === code);
}

export const isNotFound = (reply: HttpReply): boolean => isServiceError(reply, 404, "ItemNotFound");

export const isInvalidRequest = (reply: HttpReply): boolean =>
  isServiceError(reply, 400, "InvalidRequest");

/** The error for a failure that the caller has no better words for. */
export function refusal(reply: HttpReply, expected: string): AvroBridgeError {
  const explained = [400, 409, 413, 415].includes(reply.status) && reply.reason !== undefined;
  return explained
    ? configurationError("REGISTRY_REFUSED", reply.describe())
    : reply.unexpected(expected);
}

/** The id and version, which travel in headers. */
export function readPlace(reply: HttpReply): Omit<RegisteredSchema, "schema"> {
  const id = normalId(reply.header("schema-id") ?? "");
  if (!reply.ok || id === undefined) throw refusal(reply, "a Schema-Id header");
  const version = Number(reply.header("schema-version"));
  return Number.isInteger(version) && version > 0 ? { id, version } : { id };
}

/** The text is kept as it came: parsing it as JSON would round long defaults. */
export function readSchema(reply: HttpReply): RegisteredSchema {
  const place = readPlace(reply);
  const contentType = reply.header("content-type") ?? "";
  const format =
    /serialization="?(\w+)/i.exec(contentType)?.[1] ??
    (/protobuf/i.test(contentType) ? "Protobuf" : undefined) ??
    (/^text\/plain/i.test(contentType) ? "custom" : undefined);
  if (format !== undefined && format.toLowerCase() !== "avro") {
    throw configurationError(
      "NOT_AVRO",
      `expected an Avro schema under the id ${place.id}, found a ${reply.quote(format.replace(/^json$/i, "JSON"))} schema`,
      { schemaId: place.id },
    );
  }
  if (/^\s*(<|$)/.test(reply.text)) throw reply.unexpected("a schema");
  return { ...place, schema: reply.text };
}
