import type { CompatibilityLevel } from "../../client/types";
import { reasonsCannotRead } from "../avro/reasons-cannot-read";
import type { Registry } from "./registry";
import type { PreparedSchema, SchemaVersion } from "./stored-schema";
import type { Subject } from "./subject";

/** Why the subject's level forbids this schema as its next version; empty if it does not. */
export function reasonsAgainstRegistering(
  registry: Registry,
  subject: Subject,
  candidate: PreparedSchema,
): string[] {
  const { compatibilityLevel: level, compatibilityGroup } = registry.configs.inForce(subject);
  const groupOf = ({ metadata }: PreparedSchema): string | undefined =>
    compatibilityGroup && metadata?.properties?.[compatibilityGroup];
  const group = groupOf(candidate);
  const newestFirst = registry.versions
    .of(subject)
    .filter(({ content }) => group === undefined || groupOf(content) === group)
    .reverse();
  for (const old of level.endsWith("_TRANSITIVE") ? newestFirst : newestFirst.slice(0, 1)) {
    const reasons = reasonsAgainst(level, candidate, old);
    if (reasons.length > 0) return reasons;
  }
  return [];
}

/** Why a schema does not go with one earlier version, in the layout of Confluent's messages. */
export function reasonsAgainst(
  level: CompatibilityLevel,
  candidate: PreparedSchema,
  old: SchemaVersion,
): string[] {
  const reasons = level === "NONE" ? [] : differences(level, candidate, old.content);
  if (reasons.length === 0) return [];
  return [
    ...reasons,
    `{oldSchemaVersion: ${old.version}}`,
    `{oldSchema: '${old.content.schema}'}`,
    `{validateFields: 'false', compatibility: '${level}'}`,
  ];
}

function differences(
  level: CompatibilityLevel,
  candidate: PreparedSchema,
  old: PreparedSchema,
): string[] {
  if (candidate.schemaType !== old.schemaType) {
    return ["Incompatible because of different schema type"];
  }
  // Protobuf and JSON schemas are stored unread.
  if (candidate.schemaType !== "AVRO") return [];
  return [
    ...(level.startsWith("FORWARD")
      ? []
      : reasonsCannotRead(old.resolved, candidate.resolved, "new")),
    ...(level.startsWith("BACKWARD")
      ? []
      : reasonsCannotRead(candidate.resolved, old.resolved, "old")),
  ];
}
