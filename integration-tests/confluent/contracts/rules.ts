import { ConfluentRegistry, ConfluentSerde } from "@avro-bridge/registry-confluent";
import { type LocalRegistry, startLocalRegistry } from "@avro-bridge/registry-confluent/local";

export const SECRET = "the local secret";
export const SSN = "123-45-6789";

export const record = (name: string, fields: object[]) => ({
  type: "record",
  name,
  namespace: "hr",
  fields,
});
export const pii = (name: string, type: unknown = "string") => ({
  name,
  type,
  "confluent:tags": ["PII"],
});
export const person = record("Person", [{ name: "name", type: "string" }, pii("ssn")]);
export const ann = { name: "Ann", ssn: SSN };

export const encrypt = (params = {}, more = {}): any => ({
  ...{ name: "pii", kind: "TRANSFORM", mode: "WRITEREAD", type: "ENCRYPT", tags: ["PII"] },
  params: {
    "encrypt.kek.name": "kek",
    "encrypt.kms.type": "local-kms",
    "encrypt.kms.key.id": "key",
    ...params,
  },
  ...more,
});
export const encryptPayload = (params = {}, more = {}) =>
  encrypt(params, { type: "ENCRYPT_PAYLOAD", tags: undefined, ...more });

const ruleOf =
  (type: string, kind: string, mode: string) =>
  (expr: string, more = {}): any => ({ name: `${type} ${mode}`, type, kind, mode, expr, ...more });
export const condition = ruleOf("CEL", "CONDITION", "WRITE");
export const fieldTransform = ruleOf("CEL_FIELD", "TRANSFORM", "WRITE");
export const upgrade = ruleOf("JSONATA", "TRANSFORM", "UPGRADE");
export const downgrade = ruleOf("JSONATA", "TRANSFORM", "DOWNGRADE");
export const rename = (from: string, to: string) =>
  `$merge([$sift($, function($v, $k) {$k != '${from}'}), {'${to}': $.'${from}'}])`;

/** One local registry for a file, and a new topic for each test. */
export function useContracts() {
  let server: LocalRegistry;
  let count = 0;
  const context = {
    url: "",
    topic: "",
    subject: "",
    requestCount: () => server.requestCount(),
    register: (schema: object | string, ruleSet?: object, metadata?: object) =>
      new ConfluentRegistry(server.url).register(context.subject, schema as any, {
        ruleSet,
        metadata,
      }),
    serde: (options: object = {}) =>
      new ConfluentSerde<any>({
        ...{ registry: server.url, topic: context.topic, version: "latest" },
        encryption: { secret: SECRET },
        ...options,
      } as any),
    /** The record as it is on the wire. */
    stored: (payload: Uint8Array) =>
      context.serde({ rules: "ignore", version: undefined }).decode(payload),
    async call(method: string, path: string, body?: object): Promise<any> {
      const headers = { "content-type": "application/json" };
      return (
        await fetch(server.url + path, { method, headers, body: JSON.stringify(body) })
      ).json();
    },
  };
  beforeAll(async () => {
    server = await startLocalRegistry();
    context.url = server.url;
    await context.call("PUT", "/config", { compatibility: "NONE" });
  });
  beforeEach(() => {
    context.topic = `topic${++count}`;
    context.subject = `${context.topic}-value`;
  });
  afterAll(() => server.close());
  return context;
}
