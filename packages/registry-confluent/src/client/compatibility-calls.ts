import { AvroBridgeError } from "@avro-bridge/core-codec";
import { amendError, isObject } from "@avro-bridge/core-codec/internal/support";
import type { HttpReply } from "@avro-bridge/registry-http";
import { checkArgument, levelRule } from "./arguments";
import { isMissing, isUnknownPath, NO_SUBJECT, NO_SUBJECT_CONFIG, NO_VERSION } from "./refusals";
import { describeSubject, type RestApi, subjectSegment } from "./rest-api";
import type { Submission } from "./schema-calls";
import { fetchVersions } from "./subject-calls";
import type { CompatibilityLevel, CompatibilityResult } from "./types";

/** With no version, the check that registering would run. */
export async function testSchema(
  api: RestApi,
  subject: string,
  submission: Submission,
  version?: number | "latest",
): Promise<CompatibilityResult> {
  const versions = `/compatibility/subjects/${subjectSegment(subject)}/versions`;
  const verdict = await api<CompatibilityResult | null>({
    method: "POST",
    path: version === undefined ? versions : `${versions}/${version}`,
    query: { ...submission.query, verbose: true },
    body: submission.body,
    action: `test the schema against ${describeSubject(subject)}`,
    onSuccess: readVerdict,
    onRefusal: (reply) => {
      if (version === undefined && isUnknownPath(reply)) return null;
      // Any schema can be the first of a subject. Karapace misses its version, not the subject.
      const isFirst = typeof version !== "number" && isMissing(reply, NO_SUBJECT, NO_VERSION);
      return isFirst ? { compatible: true, reasons: [] } : undefined;
    },
  });
  return verdict ?? testEachVersion(api, subject, submission);
}

/** For a registry that can only test against one version at a time. */
async function testEachVersion(
  api: RestApi,
  subject: string,
  submission: Submission,
): Promise<CompatibilityResult> {
  const all = await fetchVersions(api, subject, { orNone: true });
  const transitive = all.length > 1 && (await fetchLevel(api, subject)).endsWith("_TRANSITIVE");
  for (const version of transitive ? all.toReversed() : all.slice(-1)) {
    const verdict = await testSchema(api, subject, submission, version);
    if (!verdict.compatible) return verdict;
  }
  return { compatible: true, reasons: [] };
}

function readVerdict(reply: HttpReply): CompatibilityResult {
  const body = reply.json();
  if (!isObject(body) || typeof body.is_compatible !== "boolean") {
    throw reply.unexpected("a verdict on compatibility");
  }
  const messages: unknown[] = Array.isArray(body.messages) ? body.messages : [];
  return {
    compatible: body.is_compatible,
    reasons: messages.filter((text) => typeof text === "string").map((text) => reply.quote(text)),
  };
}

/** Older servers refuse a schema without saying why, but tell when they are asked. */
export async function withReasons(
  error: unknown,
  test: () => Promise<CompatibilityResult>,
): Promise<unknown> {
  if (!(error instanceof AvroBridgeError) || error.code !== "INCOMPATIBLE_SCHEMA") return error;
  if (/details:|caused by:/i.test(error.message)) return error;
  // If this call fails, the refusal is still the news.
  const { reasons } = await test().catch(() => ({ reasons: [] }));
  const untold = reasons.filter((reason) => !error.message.includes(reason));
  return amendError(error, { message: [error.message, ...untold].join("; ") });
}

export async function fetchLevel(api: RestApi, subject?: string): Promise<CompatibilityLevel> {
  const level = await api<CompatibilityLevel | null>({
    method: "GET",
    path: configPath(subject),
    query: subject === undefined ? {} : { defaultToGlobal: true },
    action: `read ${describeLevel(subject)}`,
    onSuccess: (reply) => {
      const found = levelIn(reply);
      // A subject's config may set other things only.
      if (found || (subject !== undefined && isObject(reply.json()))) return found;
      throw reply.unexpected("a compatibility level");
    },
    onRefusal: (reply) =>
      subject !== undefined && isMissing(reply, NO_SUBJECT, NO_SUBJECT_CONFIG) ? null : undefined,
  });
  return level ?? fetchLevel(api);
}

export async function storeLevel(
  api: RestApi,
  subject: string | undefined,
  level: CompatibilityLevel,
): Promise<void> {
  checkArgument("level", level, levelRule);
  await api({
    method: "PUT",
    path: configPath(subject),
    body: { compatibility: level },
    action: `set ${describeLevel(subject)}`,
    onSuccess: (reply) => {
      if (levelIn(reply) !== level) throw reply.unexpected("the new level");
    },
  });
}

/** Reading gives `compatibilityLevel`, and writing `compatibility`. */
function levelIn(reply: HttpReply): CompatibilityLevel | null {
  const body = reply.json();
  const level = isObject(body) ? (body.compatibilityLevel ?? body.compatibility) : undefined;
  return levelRule.accepts(level) ? (level as CompatibilityLevel) : null;
}

const configPath = (subject: string | undefined): string =>
  subject === undefined ? "/config" : `/config/${subjectSegment(subject)}`;

const describeLevel = (subject: string | undefined): string =>
  `the compatibility level of ${subject === undefined ? "the registry" : describeSubject(subject)}`;
