import { fingerprint64 } from "@avro-bridge/core-codec";
import { type FoundSchema, NO_SCHEMA_ID } from "@avro-bridge/core-codec/internal/codec";
import { invalidOption } from "@avro-bridge/core-codec/internal/support";
import { blockingRegistry } from "../registry/blocking-registry";
import { type FormatSpec, openSpec } from "../registry/format-spec";
import type { FramingSpec } from "../setup";

/** The schemas that a writer writes with, each with the id that its payloads carry. */
export interface WriteTarget {
  readonly schemas: readonly FoundSchema[];
  /** Set if each event type is registered on its own: the union that picks one for a value. */
  readonly union?: string;
}

/** What decides the id of a schema. */
export interface IdSource {
  readonly framing: FramingSpec;
  readonly registry?: FormatSpec;
  readonly autoRegister: boolean;
}

/** Looks a schema up, or registers it, if there is a registry. */
export function identify(
  schema: string,
  { framing, registry, autoRegister }: IdSource,
): FoundSchema {
  const found = registry
    ? blockingRegistry(registry).identify(schema, autoRegister ? "register" : "lookUp")
    : { id: NO_SCHEMA_ID, schema };
  return withWireId(found, framing);
}

/** Chooses, among the ids that a schema has, the one that the framing writes. */
export function withWireId(found: FoundSchema, framing: FramingSpec): FoundSchema {
  const { schema, rewrite, confidential } = found;
  let { id } = found;
  if (framing === "single-object") id = String(fingerprint64(schema));
  else if (framing !== "plain") {
    const { format, settings } = openSpec(framing);
    id = format.wireId(found, settings);
  }
  return { id, schema, rewrite, confidential };
}

/** A writer's dead letter holds the record as it was given. */
export function refuseClearDeadLetters(owner: string, { schemas }: WriteTarget): void {
  if (!schemas.some(({ confidential }) => confidential)) return;
  throw invalidOption(
    owner,
    "the subject encrypts its records, and a dead letter would hold one in clear; " +
      "set encryption: { clearDeadLetters: true } if the dead letters are kept as safely",
  );
}
