import type { AvroBridgeError } from "@avro-bridge/core-codec";
import { configurationError } from "@avro-bridge/core-codec/internal/support";

/** Beam's logical type for a timestamp in milliseconds. */
export const MILLIS_INSTANT = "beam:logical_type:millis_instant:v1";

export const childPath = (path: string, name: string): string =>
  path === "" ? name : `${path}.${name}`;

export function unsupportedType(path: string, problem: string): AvroBridgeError {
  const subject = path === "" ? "the schema" : `the field ${path}`;
  return configurationError("UNSUPPORTED_TYPE", `cannot convert ${subject}: ${problem}`, {
    path: path || undefined,
  });
}
