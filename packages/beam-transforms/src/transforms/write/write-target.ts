import { fingerprint64, type RegisteredSchema } from "@avro-bridge/core-codec";
import { NO_SCHEMA_ID } from "@avro-bridge/core-codec/internal/codec";
import type { FramingSpec } from "../formats/setup";
import { identifySchema } from "../registry/blocking-registry";
import type { FoundSchema } from "../registry/registry-calls";
import type { RegistrySpec } from "../registry/registry-spec";

/** The schemas that a writer writes with, each with the id that its payloads carry. */
export interface WriteTarget {
  readonly schemas: readonly RegisteredSchema[];
  /** Set if each event type is registered on its own: the union that picks one for a value. */
  readonly union?: string;
}

/** What decides the id of a schema. */
export interface Destination {
  readonly framing: FramingSpec;
  readonly registry?: RegistrySpec;
  readonly autoRegister: boolean;
}

/** Looks a schema up, or registers it, if there is a registry. */
export function identify(
  schema: string,
  { framing, registry, autoRegister }: Destination,
): RegisteredSchema {
  return withWireId(
    registry ? identifySchema(registry, schema, autoRegister) : { id: NO_SCHEMA_ID, schema },
    framing,
  );
}

/** Chooses, among the ids that a schema has, the one that the framing writes. */
export function withWireId(
  { id, guid, schema }: FoundSchema,
  framing: FramingSpec,
): RegisteredSchema {
  if (framing.kind === "single-object") return { id: String(fingerprint64(schema)), schema };
  // Confluent's own writers put the GUID in a header. Servers before 8.0 have none to give.
  const inHeader = framing.kind === "confluent" && framing.form === "header";
  return { id: inHeader ? (guid ?? id) : id, schema };
}
