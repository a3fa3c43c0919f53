import { setTimeout as sleep } from "node:timers/promises";
import { AvroBridgeError, type Schema, type SchemaId } from "@avro-bridge/core-codec";
import { parseSchema, schemaText } from "@avro-bridge/core-codec/internal/schema";
import {
  amendError,
  configurationError,
  dataError,
  infrastructureError,
} from "@avro-bridge/core-codec/internal/support";
import { RequestCache } from "@avro-bridge/registry-http";
import { type Contract, contractOf } from "../contracts/rule-set";
import { testSchema, withReasons } from "./compatibility-calls";
import { ReferenceResolver } from "./reference-resolver";
import { describeSubject, type RestApi } from "./rest-api";
import {
  fetchById,
  fetchLatestWithMetadata,
  fetchVersion,
  lookUpSchema,
  registerSchema,
  type Submission,
} from "./schema-calls";
import type { Placement, StoredSchema } from "./stored-schema";
import type { ConfluentSchema, SubmitOptions } from "./types";

/** How long a replica gets to learn of an id that the leader has just given out. */
const REPLICA_WAITS_MS = [0, 100, 400, 1_500];

/** Fetches and registers schemas, and gives each as Avro text that stands alone. */
export class SchemaStore {
  readonly #api: RestApi;
  readonly #references: ReferenceResolver;
  readonly #byId = new RequestCache<ConfluentSchema>();

  constructor(api: RestApi) {
    this.#api = api;
    this.#references = new ReferenceResolver(api);
  }

  getById(id: SchemaId, subject: string | undefined): Promise<ConfluentSchema> {
    // The subject tells the context, and one number can mean a different schema in each.
    return this.#byId.get(`${id} ${subject ?? ""}`, () =>
      this.#loadById(id, subject).catch((error: unknown) => {
        throw error instanceof AvroBridgeError ? amendError(error, { schemaId: id }) : error;
      }),
    );
  }

  async getVersion(
    subject: string,
    version: number | "latest",
    deleted?: true,
  ): Promise<ConfluentSchema> {
    return this.#complete(subject, await fetchVersion(this.#api, subject, version, deleted));
  }

  async getLatestWithMetadata(
    subject: string,
    properties: Readonly<Record<string, string>>,
  ): Promise<ConfluentSchema> {
    return this.#complete(subject, await fetchLatestWithMetadata(this.#api, subject, properties));
  }

  async lookUp(subject: string, schema: Schema, options: SubmitOptions): Promise<ConfluentSchema> {
    const found = await lookUpSchema(this.#api, subject, submissionOf(schema, options));
    // Karapace leaves the references out of this reply.
    const references = found.references.length > 0 ? found.references : (options.references ?? []);
    return this.#complete(subject, { ...found, references });
  }

  async register(
    subject: string,
    schema: Schema,
    options: SubmitOptions,
    { learnRules = false } = {},
  ): Promise<ConfluentSchema> {
    const submission = submissionOf(schema, options);
    // First, as it proves that we can use the schema before the registry keeps it for good.
    const whole = await this.standAlone(submission, subject);
    const placement = await registerSchema(this.#api, subject, submission).catch(
      async (error: unknown) => {
        throw await withReasons(error, () => testSchema(this.#api, subject, submission));
      },
    );
    this.#byId.forgetMisses();
    if (!learnRules || "schema" in placement) return described(placement, whole);
    return described(
      { ...(await this.#contractOfNew(placement.id, subject)), ...placement },
      whole,
    );
  }

  /** A new version inherits rules, which an older server does not tell when it is registered. */
  async #contractOfNew(id: number, subject: string): Promise<Contract> {
    for (const wait of REPLICA_WAITS_MS) {
      if (wait > 0) await sleep(wait);
      const stored = await fetchById(this.#api, id, subject);
      if (stored) return contractOf(stored);
    }
    const problem = `the registry gave the schema the id ${id}, and then did not know that id`;
    throw infrastructureError("BAD_REPLY", problem);
  }

  async standAlone({ body }: Submission, subject: string | undefined): Promise<string> {
    const referrer = { references: [], ...body, subject };
    return parseSchema(await this.#references.resolve(referrer, "configuration")).text;
  }

  async #loadById(id: SchemaId, subject: string | undefined): Promise<ConfluentSchema> {
    const what = `${typeof id === "string" ? "GUID" : "id"} ${id}`;
    const stored = await fetchById(this.#api, id, subject);
    if (stored === null) {
      throw dataError(
        "UNKNOWN_SCHEMA_ID",
        `the registry has no schema with ${what}; it may belong to another registry or context`,
      );
    }
    if (stored.schemaType !== "AVRO") {
      throw dataError("NOT_AVRO", notAvro(`the schema with ${what}`, stored));
    }
    // The id is known, so if its references fail, the registry is at fault and not the message.
    const referrer = { ...stored, subject: qualified(subject, stored.subject) };
    const schema = await this.#references.resolve(referrer, "infrastructure");
    return described(
      { ...contractOf(stored), id, guid: typeof id === "string" ? id : stored.guid },
      schema,
    );
  }

  async #complete(
    subject: string,
    stored: StoredSchema & { id: number },
  ): Promise<ConfluentSchema> {
    if (stored.schemaType !== "AVRO") {
      const message = notAvro(`the schema of ${describeSubject(subject)}`, stored);
      throw configurationError("NOT_AVRO", message, { schemaId: stored.id });
    }
    const referrer = { ...stored, subject: qualified(subject, stored.subject) };
    return described(stored, await this.#references.resolve(referrer, "infrastructure"));
  }
}

export function submissionOf(schema: Schema, options: SubmitOptions): Submission {
  const { references = [], normalize } = options;
  return {
    body: {
      schema: schemaText(schema),
      ...(references.length > 0 && { references }),
      ...contractOf(options),
    },
    query: normalize ? { normalize } : {},
  };
}

/** The first with a context. The caller's goes first, as one GUID can be in several contexts. */
const qualified = (...subjects: (string | undefined)[]): string | undefined =>
  subjects.find((subject) => subject?.startsWith(":."));

function notAvro(what: string, { schemaType }: StoredSchema): string {
  const kind = schemaType.toUpperCase() === "PROTOBUF" ? "Protobuf" : schemaType;
  return `${what} is a ${kind} schema (schemaType ${schemaType}), and only Avro is supported`;
}

function described(
  found: Omit<Placement, "id"> & Contract & { id: SchemaId },
  schema: string,
): ConfluentSchema {
  const { id, version, guid } = found;
  return { id, schema, ...(version && { version }), ...(guid && { guid }), ...contractOf(found) };
}
