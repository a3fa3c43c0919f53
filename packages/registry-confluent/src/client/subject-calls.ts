import {
  configurationError,
  isObject,
  option,
  type OptionRule,
} from "@avro-bridge/core-codec/internal/support";
import { type HttpReply, pathSegment } from "@avro-bridge/registry-http";
import { subjectRule, versionRule } from "./arguments";
import { isMissing, NO_SUBJECT } from "./refusals";
import {
  type Call,
  callIfOffered,
  describeSubject,
  type RestApi,
  subjectSegment,
} from "./rest-api";
import { readPlacement } from "./stored-schema";

/** No server is known to cut a list that is shorter. Apicurio 3 cuts at 500 and at 1,000. */
const SHORTEST_CUT_LIST = 100;

export async function fetchSubjects(
  api: RestApi,
  { prefix, deleted }: { prefix?: string; deleted?: boolean },
): Promise<string[]> {
  const subjects = await fetchPages<string>(api, {
    method: "GET",
    path: "/subjects",
    query: { subjectPrefix: prefix, deleted: deleted || undefined },
    action: "list the subjects",
    onSuccess: (reply) => readList(reply, option.text, "a list of subjects"),
  });
  // Karapace and Apicurio ignore the prefix. Contexts are left to the servers that have them.
  const bare = (name: string): string => name.replace(/^:[.*][^:]*:?/, "");
  return subjects.filter((subject) => bare(subject).startsWith(bare(prefix ?? "")));
}

export function fetchContexts(api: RestApi): Promise<string[]> {
  return fetchPages(api, {
    method: "GET",
    path: "/contexts",
    action: "list the contexts",
    onSuccess: (reply) => readList<string>(reply, option.text, "a list of contexts"),
  });
}

/** Oldest first. With `orNone`, a subject that does not exist has no versions. */
export async function fetchVersions(
  api: RestApi,
  subject: string,
  { deleted, orNone }: { deleted?: boolean; orNone?: boolean },
): Promise<number[]> {
  const versions = await fetchPages<number>(api, {
    method: "GET",
    path: `/subjects/${subjectSegment(subject)}/versions`,
    query: { deleted: deleted || undefined },
    action: `list the versions of ${describeSubject(subject)}`,
    onSuccess: (reply) => readList(reply, versionRule, "a list of versions"),
    onRefusal: (reply) => (orNone && isMissing(reply, NO_SUBJECT) ? [] : undefined),
  });
  return versions.sort((a, b) => a - b);
}

/** Soft-deleted ones too; or none, where the server gives readers only schemas by id. */
export async function fetchVersionsIfOffered(api: RestApi, subject: string): Promise<number[]> {
  const versions = await fetchPages<number>(api, {
    method: "GET",
    path: `/subjects/${subjectSegment(subject)}/versions`,
    query: { deleted: true },
    action: `list the versions of ${describeSubject(subject)}`,
    onSuccess: (reply) => [reply.json()].flat().filter(versionRule.accepts) as number[],
    onRefusal: () => [],
  });
  return versions.sort((a, b) => a - b);
}

/** A page has no mark that more follow, and a server that does not page repeats its list. */
async function fetchPages<T>(api: RestApi, call: Call<T[]>): Promise<T[]> {
  let page = await api(call);
  const limit = page.length;
  const items = new Set(page);
  for (let offset = limit; limit >= SHORTEST_CUT_LIST && page.length === limit; offset += limit) {
    page = await api({ ...call, query: { ...call.query, offset, limit } });
    if (page.every((item) => items.has(item))) break;
    for (const item of page) items.add(item);
  }
  return [...items];
}

function readList<T>(reply: HttpReply, item: OptionRule, expected: string): T[] {
  const list = reply.json();
  if (!Array.isArray(list) || !list.every(item.accepts)) throw reply.unexpected(expected);
  return list as T[];
}

/** The members of a reply that is a list of objects. */
function objectsIn(reply: HttpReply): Record<string, unknown>[] {
  const list = reply.json();
  return Array.isArray(list) ? list.filter(isObject) : [];
}

/** The subject that a topic's keys or values are associated with, from Confluent Platform 8.1. */
export async function fetchAssociatedSubject(
  api: RestApi,
  { topic, isKey, cluster = "-" }: { topic: string; isKey?: boolean; cluster?: string },
): Promise<string | undefined> {
  const associationType = isKey ? "key" : "value";
  const subjects = await callIfOffered(api, {
    method: "GET",
    path: `/associations/resources/${pathSegment(cluster)}/${pathSegment(topic)}`,
    query: { resourceType: "topic", associationType },
    action: `find the subject of the topic ${JSON.stringify(topic)}`,
    onSuccess: (reply) =>
      objectsIn(reply)
        .filter((each) => (each.associationType ?? associationType) === associationType)
        .map(({ subject }) => subject as string)
        .filter(subjectRule.accepts),
  });
  const [subject, another] = new Set(subjects);
  if (another === undefined) return subject;
  throw configurationError(
    "INVALID_OPTION",
    `the topic ${JSON.stringify(topic)} is associated with several subjects, among them ${JSON.stringify(subject)} and ${JSON.stringify(another)}; give "subject", or the property "subject.name.strategy.kafka.cluster.id"`,
  );
}

/** A place where a schema is registered. */
export interface Use {
  readonly subject: string;
  readonly version: number;
}

/** Where an id is registered, soft-deleted versions included, as far as the registry tells. */
export async function fetchUses(api: RestApi, id: number, subject?: string): Promise<Use[]> {
  const uses = await callIfOffered(api, {
    method: "GET",
    path: `/schemas/ids/${id}/versions`,
    query: { subject, deleted: true },
    action: `list the versions that have the id ${id}`,
    onSuccess: (reply) => objectsIn(reply).map(readPlacement),
  });
  return (uses ?? []).filter((use): use is Use => Boolean(use.subject && use.version));
}
