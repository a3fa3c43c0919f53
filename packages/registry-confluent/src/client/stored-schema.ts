import { isGuid } from "@avro-bridge/core-codec/internal/codec";
import { isObject, option } from "@avro-bridge/core-codec/internal/support";
import type { HttpReply } from "@avro-bridge/registry-http";
import { type Contract, readContract } from "../contracts/rule-set";
import { MAX_ID } from "../framing/confluent-framing";
import { isReference, subjectRule, versionRule } from "./arguments";
import type { SchemaReference } from "./types";

/** What a reply says about where a schema is kept. */
export interface Placement {
  readonly id?: number;
  readonly guid?: string;
  readonly subject?: string;
  readonly version?: number;
}

/** A schema as the registry sends it, with its references not yet followed. */
export interface StoredSchema extends Placement, Contract {
  readonly schema: string;
  /** "AVRO", "PROTOBUF" or "JSON". */
  readonly schemaType: string;
  readonly references: readonly SchemaReference[];
}

export function readPlacement(body: unknown): Placement {
  const { id, guid, subject, version } = isObject(body) ? body : {};
  return {
    id: option.integer(0, MAX_ID).accepts(id) ? (id as number) : undefined,
    guid: isGuid(guid) ? guid.toLowerCase() : undefined,
    subject: subjectRule.accepts(subject) ? (subject as string) : undefined,
    version: versionRule.accepts(version) ? (version as number) : undefined,
  };
}

/** The schema is a string inside the JSON, so its big numbers come through untouched. */
export function readStoredSchema(reply: HttpReply): StoredSchema {
  const body = reply.json();
  if (!isObject(body) || typeof body.schema !== "string" || body.schema === "") {
    throw reply.unexpected("a schema");
  }
  const schemaType = body.schemaType ?? "AVRO";
  const references = body.references ?? [];
  if (typeof schemaType !== "string") throw reply.unexpected("a schema type");
  if (!Array.isArray(references) || !references.every(isReference)) {
    throw reply.unexpected("references with a name, a subject and a version");
  }
  const contract = readContract(body);
  if (!contract) throw reply.unexpected("well-formed metadata and rules");
  return {
    ...readPlacement(body),
    ...contract,
    schema: body.schema,
    schemaType: /^(avro)?$/i.test(schemaType) ? "AVRO" : reply.quote(schemaType),
    references,
  };
}

export function withId<T extends Placement>(reply: HttpReply, found: T): T & { id: number } {
  if (found.id === undefined) throw reply.unexpected("a schema id");
  return { ...found, id: found.id };
}
