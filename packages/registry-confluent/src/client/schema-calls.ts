import type { SchemaId } from "@avro-bridge/core-codec";
import { configurationError, isObject } from "@avro-bridge/core-codec/internal/support";
import type { Contract } from "../contracts/rule-set";
import { MAX_ID } from "../framing/confluent-framing";
import { isMissing, isUnknownPath, NO_SCHEMA, NO_SUBJECT } from "./refusals";
import { describeSubject, type RestApi, subjectSegment } from "./rest-api";
import {
  type Placement,
  readPlacement,
  readStoredSchema,
  type StoredSchema,
  withId,
} from "./stored-schema";
import type { SchemaReference } from "./types";

/** A schema on its way to the registry. */
export interface Submission {
  readonly body: Contract & {
    readonly schema: string;
    readonly references?: readonly SchemaReference[];
  };
  readonly query: { readonly normalize?: true };
}

/** The schema behind an id, or `null` if the registry itself says that there is none. */
export async function fetchById(
  api: RestApi,
  id: SchemaId,
  subject?: string,
): Promise<StoredSchema | null> {
  if (typeof id === "string") return fetchByGuid(api, id);
  // Junk can give a negative id. No registry has one, and not every registry says so kindly.
  if (id < 0) return null;
  return api({
    method: "GET",
    path: `/schemas/ids/${id}`,
    query: { subject },
    action: `fetch the schema with id ${id}`,
    onSuccess: readStoredSchema,
    onRefusal: (reply) => (isMissing(reply, NO_SCHEMA, NO_SUBJECT) ? null : undefined),
  });
}

async function fetchByGuid(api: RestApi, guid: string): Promise<StoredSchema | null> {
  const found = await api<StoredSchema | null | "no such path">({
    method: "GET",
    path: `/schemas/guids/${guid}`,
    action: `fetch the schema with GUID ${guid}`,
    onSuccess: readStoredSchema,
    onRefusal: (reply) => {
      if (isMissing(reply, NO_SCHEMA, NO_SUBJECT)) return null;
      return isUnknownPath(reply) ? "no such path" : undefined;
    },
  });
  if (found !== "no such path") return found;
  // Either the base URL is wrong, and this call fails too; or the registry predates GUIDs and so
  // has none. There, any junk that starts with the byte 1 would otherwise stop a job for good.
  await fetchById(api, MAX_ID);
  return null;
}

export function fetchVersion(
  api: RestApi,
  subject: string,
  version: number | "latest",
  deleted?: true,
): Promise<StoredSchema & { id: number }> {
  const which = version === "latest" ? "the latest version" : `version ${version}`;
  return api({
    method: "GET",
    path: `/subjects/${subjectSegment(subject)}/versions/${version}`,
    query: { deleted },
    action: `fetch ${which} of ${describeSubject(subject)}`,
    onSuccess: (reply) => withId(reply, readStoredSchema(reply)),
  });
}

export function fetchLatestWithMetadata(
  api: RestApi,
  subject: string,
  properties: Readonly<Record<string, string>>,
): Promise<StoredSchema & { id: number }> {
  const pairs = Object.entries(properties);
  const wanted = `version of ${describeSubject(subject)} with the metadata ${JSON.stringify(properties)}`;
  const query = pairs.map(
    ([key, value]) => `key=${encodeURIComponent(key)}&value=${encodeURIComponent(value)}`,
  );
  return api({
    method: "GET",
    // In the path, as the names repeat.
    path: `/subjects/${subjectSegment(subject)}/metadata?${query.join("&")}`,
    action: `fetch the latest ${wanted}`,
    onSuccess: (reply) => withId(reply, readStoredSchema(reply)),
    onRefusal: (reply) => {
      if (!isMissing(reply, NO_SCHEMA)) return undefined;
      throw configurationError("VERSION_NOT_FOUND", `the registry has no ${wanted}`);
    },
  });
}

export function lookUpSchema(
  api: RestApi,
  subject: string,
  submission: Submission,
): Promise<StoredSchema & { id: number }> {
  return api({
    method: "POST",
    path: `/subjects/${subjectSegment(subject)}`,
    ...submission,
    action: `look up the schema under ${describeSubject(subject)}`,
    onSuccess: (reply) => withId(reply, readStoredSchema(reply)),
    onRefusal: (reply) => {
      if (!isMissing(reply, NO_SUBJECT, NO_SCHEMA)) return undefined;
      throw configurationError(
        "SCHEMA_NOT_REGISTERED",
        `the schema is not registered under ${describeSubject(subject)} (${reply.reason ?? "not found"}); docs and other properties must match too. Register it first, or set autoRegister: true`,
      );
    },
  });
}

export function registerSchema(
  api: RestApi,
  subject: string,
  submission: Submission,
): Promise<(Placement | StoredSchema) & { id: number }> {
  return api({
    method: "POST",
    path: `/subjects/${subjectSegment(subject)}/versions`,
    ...submission,
    action: `register the schema under ${describeSubject(subject)}`,
    onSuccess: (reply) => {
      const body = reply.json();
      // Newer servers send the schema as they stored it, with the rules that it inherited.
      const isWhole = isObject(body) && Boolean(body.schema);
      return withId(reply, isWhole ? readStoredSchema(reply) : readPlacement(body));
    },
  });
}
