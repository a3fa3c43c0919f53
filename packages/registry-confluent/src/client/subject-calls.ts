import { option, type OptionRule } from "@avro-bridge/core-codec/internal/support";
import type { HttpReply } from "@avro-bridge/registry-http";
import { versionRule } from "./arguments";
import { isMissing, NO_SUBJECT } from "./refusals";
import { describeSubject, type RestApi, subjectSegment } from "./rest-api";

export function fetchSubjects(
  api: RestApi,
  { prefix, deleted }: { prefix?: string; deleted?: boolean },
): Promise<string[]> {
  return api({
    method: "GET",
    path: "/subjects",
    query: { subjectPrefix: prefix, deleted: deleted || undefined },
    action: "list the subjects",
    onSuccess: (reply) => readList<string>(reply, option.text, "a list of subjects"),
  });
}

export function fetchContexts(api: RestApi): Promise<string[]> {
  return api({
    method: "GET",
    path: "/contexts",
    action: "list the contexts",
    onSuccess: (reply) => readList<string>(reply, option.text, "a list of contexts"),
  });
}

/** Oldest first. With `orNone`, a subject that does not exist has no versions. */
export function fetchVersions(
  api: RestApi,
  subject: string,
  { deleted, orNone }: { deleted?: boolean; orNone?: boolean },
): Promise<number[]> {
  return api({
    method: "GET",
    path: `/subjects/${subjectSegment(subject)}/versions`,
    query: { deleted: deleted || undefined },
    action: `list the versions of ${describeSubject(subject)}`,
    onSuccess: (reply) =>
      readList<number>(reply, versionRule, "a list of versions").sort((a, b) => a - b),
    onRefusal: (reply) => (orNone && isMissing(reply, NO_SUBJECT) ? [] : undefined),
  });
}

function readList<T>(reply: HttpReply, item: OptionRule, expected: string): T[] {
  const list = reply.json();
  if (!Array.isArray(list) || !list.every(item.accepts)) throw reply.unexpected(expected);
  return list as T[];
}
