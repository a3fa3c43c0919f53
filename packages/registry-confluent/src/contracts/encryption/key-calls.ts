import { configurationError, isObject, option } from "@avro-bridge/core-codec/internal/support";
import { type HttpReply, pathSegment } from "@avro-bridge/registry-http";
import { versionRule } from "../../client/arguments";
import { isMissing, isUnknownPath } from "../../client/refusals";
import { describeSubject, type RestApi, subjectSegment } from "../../client/rest-api";
import type { Algorithm } from "./ciphers";

export const KEKS = "/dek-registry/v1/keks";
const NO_KEY = 40470;

/** A key-encryption key. It stays in its KMS, and the registry knows only its name there. */
export interface Kek {
  readonly name: string;
  readonly kmsType: string;
  readonly kmsKeyId: string;
  readonly kmsProps?: Readonly<Record<string, unknown>>;
  /** Whether the registry itself may use the KMS, and so hands out data keys unwrapped. */
  readonly shared?: boolean;
}

/** Names one line of data keys. */
export interface DekName {
  readonly kekName: string;
  readonly subject: string;
  readonly algorithm: Algorithm;
}

/** A data key. Its material is in base64. */
export interface Dek {
  readonly version: number;
  readonly encryptedKeyMaterial?: string;
  readonly keyMaterial?: string;
  /** When it was made, in milliseconds. */
  readonly ts?: number;
}

export const describeDek = ({ kekName, subject, algorithm }: DekName): string =>
  `the ${algorithm} data key of ${describeSubject(subject)} under the key ${JSON.stringify(kekName)}`;

/** A subject's keys are in its context. */
const contextOf = (subject: string): string | undefined => /^:(\.[^:]+):/.exec(subject)?.[1];

/** `null` if there is none. Readers take `deleted` keys too, as old messages still need them. */
export function fetchKek(
  api: RestApi,
  { kekName, subject }: DekName,
  deleted: boolean,
): Promise<Kek | null> {
  return api({
    method: "GET",
    path: `${KEKS}/${pathSegment(kekName)}`,
    query: { deleted, context: contextOf(subject) },
    action: `fetch the key ${JSON.stringify(kekName)}`,
    onSuccess: readKek,
    onRefusal: absent,
  });
}

/** `null` if another writer was first. */
export function createKek(api: RestApi, kek: Kek, subject: string): Promise<Kek | null> {
  return api({
    method: "POST",
    path: KEKS,
    query: { context: contextOf(subject) },
    body: kek,
    action: `register the key ${JSON.stringify(kek.name)}`,
    onSuccess: readKek,
    onRefusal: ({ status }) => (status === 409 ? null : undefined),
  });
}

/** The version -1 is the latest. */
export function fetchDek(
  api: RestApi,
  name: DekName,
  version: number,
  deleted: boolean,
): Promise<Dek | null> {
  return api({
    method: "GET",
    path: `${deksPath(name)}/${subjectSegment(name.subject)}/versions/${version}`,
    query: { algorithm: name.algorithm, deleted },
    action: `fetch ${describeDek(name)}`,
    onSuccess: readDek,
    onRefusal: absent,
  });
}

/** `null` if another writer was first. */
export async function createDek(api: RestApi, name: DekName, dek: Dek): Promise<Dek | null> {
  const { subject, algorithm } = name;
  const post = (path: string, isLastTry: boolean): Promise<Dek | null | "no such path"> =>
    api<Dek | null | "no such path">({
      method: "POST",
      path,
      body: { subject, algorithm, ...dek },
      action: `register ${describeDek(name)}`,
      onSuccess: readDek,
      onRefusal: (reply) => {
        if (reply.status === 409) return null;
        return !isLastTry && isUnknownPath(reply) ? "no such path" : undefined;
      },
    });
  const created = await post(`${deksPath(name)}/${subjectSegment(subject)}`, false);
  // Older servers take the subject only in the body.
  return created === "no such path" ? ((await post(deksPath(name), true)) as Dek | null) : created;
}

const deksPath = ({ kekName }: DekName): string => `${KEKS}/${pathSegment(kekName)}/deks`;

function absent(reply: HttpReply): null | undefined {
  if (isMissing(reply, NO_KEY)) return null;
  if (!isUnknownPath(reply)) return undefined;
  throw configurationError(
    "UNSUPPORTED_RULE",
    `a rule encrypts, but the registry keeps no keys: ${reply.describe()}`,
  );
}

function readKek(reply: HttpReply): Kek {
  const body = reply.json();
  if (!isObject(body) || ![body.kmsType, body.kmsKeyId].every(option.text.accepts)) {
    throw reply.unexpected("a key-encryption key");
  }
  return body as unknown as Kek;
}

function readDek(reply: HttpReply): Dek {
  const body = reply.json();
  const { version, encryptedKeyMaterial, keyMaterial, ts } = isObject(body) ? body : {};
  const text = (value: unknown): string | undefined =>
    option.text.accepts(value) ? (value as string) : undefined;
  if (!versionRule.accepts(version) || !(text(encryptedKeyMaterial) ?? text(keyMaterial))) {
    throw reply.unexpected("a data key");
  }
  return {
    version: version as number,
    encryptedKeyMaterial: text(encryptedKeyMaterial),
    keyMaterial: text(keyMaterial),
    ts: typeof ts === "number" ? ts : undefined,
  };
}
