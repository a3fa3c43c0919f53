import { createHash } from "node:crypto";
import { isObject } from "@avro-bridge/core-codec/internal/support";
import type { Contract } from "../../contracts/rule-set";
import type { Subject } from "./subject";

export interface Reference {
  readonly name: string;
  readonly subject: string;
  readonly version: number;
}

/** All that counts toward a schema's identity. */
export interface SchemaContent extends Contract {
  readonly schemaType: string;
  readonly schema: string;
  readonly references: readonly Reference[];
}

/** A schema that was checked and reprinted. */
export interface PreparedSchema extends SchemaContent {
  readonly guid: string;
  /** The text with its references written out. */
  readonly resolved: string;
}

export interface SchemaVersion {
  readonly subject: Subject;
  readonly version: number;
  readonly id: number;
  readonly content: PreparedSchema;
  readonly registeredAt: number;
  deleted: boolean;
}

/** Clients order properties as they like. */
export const sortedJson = (value: unknown): string =>
  JSON.stringify(value, (_, member: unknown) =>
    isObject(member)
      ? Object.fromEntries(Object.entries(member).sort(([a], [b]) => (a < b ? -1 : 1)))
      : member,
  );

export function guidOf({ schema, references, metadata, ruleSet }: SchemaContent): string {
  const hash = createHash("md5").update(schema);
  for (const { name, subject, version } of references) {
    const versionBytes = Buffer.alloc(4);
    versionBytes.writeInt32BE(version);
    hash.update(name).update(subject).update(versionBytes);
  }
  if (metadata) hash.update(sortedJson(metadata));
  if (ruleSet) hash.update(sortedJson(ruleSet));
  return hash.digest("hex").replace(/^(.{8})(.{4})(.{4})(.{4})/, "$1-$2-$3-$4-");
}

export const isSameSchema = (a: PreparedSchema, b: PreparedSchema): boolean =>
  a.guid === b.guid && a.schemaType === b.schemaType;
