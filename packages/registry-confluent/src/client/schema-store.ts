import { AvroBridgeError, type Schema, type SchemaId } from "@avro-bridge/core-codec";
import { parseSchema, schemaText } from "@avro-bridge/core-codec/internal/schema";
import {
  amendError,
  configurationError,
  dataError,
} from "@avro-bridge/core-codec/internal/support";
import { RequestCache } from "@avro-bridge/registry-http";
import { testSchema, withReasons } from "./compatibility-calls";
import { ReferenceResolver } from "./reference-resolver";
import { describeSubject, type RestApi } from "./rest-api";
import {
  fetchById,
  fetchVersion,
  lookUpSchema,
  registerSchema,
  type Submission,
} from "./schema-calls";
import type { Placement, StoredSchema } from "./stored-schema";
import type { ConfluentSchema, SubmitOptions } from "./types";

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

  async getVersion(subject: string, version: number | "latest"): Promise<ConfluentSchema> {
    return this.#complete(subject, await fetchVersion(this.#api, subject, version));
  }

  async lookUp(subject: string, schema: Schema, options: SubmitOptions): Promise<ConfluentSchema> {
    const found = await lookUpSchema(this.#api, subject, submissionOf(schema, options));
    return this.#complete(subject, found);
  }

  async register(
    subject: string,
    schema: Schema,
    options: SubmitOptions,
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
    return described(placement, whole);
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
    return described({ id, guid: typeof id === "string" ? id : stored.guid }, schema);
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
  { id, version, guid }: Omit<Placement, "id"> & { id: SchemaId },
  schema: string,
): ConfluentSchema {
  return { id, schema, ...(version && { version }), ...(guid && { guid }) };
}
