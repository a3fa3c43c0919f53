import {
  AvroBridgeError,
  type RegisteredSchema,
  type Schema,
  type SchemaId,
  type SchemaRegistry,
} from "@avro-bridge/core-codec";
import { parseSchema } from "@avro-bridge/core-codec/internal/schema";
import {
  amendError,
  checkOptions,
  configurationError,
  dataError,
  option,
} from "@avro-bridge/core-codec/internal/support";
import { type HttpReply, pathSegment, RequestCache } from "@avro-bridge/registry-http";
import { type AzureSubject, describeSubject, subjectPath } from "./azure-subject";
import { type AzureRegistryInput, readAzureInput } from "./config/registry-config";
import { isInvalidRequest, isNotFound, readPlace, readSchema } from "./rest/replies";
import { Service } from "./rest/service";
import { normalId } from "./schema-id";

const versionRule = option.integer(1, 2 ** 31 - 1);

/** A client of Azure Schema Registry. It logs in at its first call, and needs no closing. */
export class AzureRegistry implements SchemaRegistry<AzureSubject> {
  readonly #service: Service;
  readonly #cache = new RequestCache<RegisteredSchema>();

  constructor(config: AzureRegistryInput) {
    this.#service = new Service(readAzureInput(config).config);
  }

  /** The schema with this GUID, with or without dashes, or `UNKNOWN_SCHEMA_ID`. Cached. */
  async getById(id: SchemaId): Promise<RegisteredSchema> {
    checkOptions("AzureRegistry.getById", { id }, { id: option.required(option.text) });
    const guid = normalId(id);
    const schemaId = guid ?? String(id);
    const path = `/$schemaGroups/$schemas/${pathSegment(schemaId)}`;
    const read = (reply: HttpReply): RegisteredSchema => {
      // A 400 for a proper GUID is about something else, and must not blame the record.
      if (isNotFound(reply) || (guid === undefined && isInvalidRequest(reply))) {
        const message = `the registry has no schema with the id ${schemaId}; check that the data was written with this namespace (${reply.describe()})`;
        throw dataError("UNKNOWN_SCHEMA_ID", message, { schemaId });
      }
      if (readPlace(reply).id !== schemaId) throw reply.unexpected(`the schema ${schemaId}`);
      return readSchema(reply);
    };
    return this.#cache.get(path, () =>
      this.#service.call({ method: "GET", path }, read).catch((error: unknown) => {
        const notAvro = error instanceof AvroBridgeError && error.code === "NOT_AVRO";
        throw notAvro ? amendError(error, { family: "data" }) : error;
      }),
    );
  }

  /** One version of a schema, or `SUBJECT_NOT_FOUND` or `VERSION_NOT_FOUND`. Cached. */
  async getByVersion(subject: AzureSubject, version: number): Promise<RegisteredSchema> {
    checkOptions("AzureRegistry", { version }, { version: option.required(versionRule) });
    const path = `${subjectPath(subject)}/versions/${version}`;
    return this.#cache.get(path, async () => {
      const found = await this.#service.call({ method: "GET", path }, (reply) =>
        isNotFound(reply) ? undefined : readSchema(reply),
      );
      if (found) return { ...found, version };
      // Azure has one code for all that is missing; the list tells which part it is.
      const latest = (await this.listVersions(subject)).at(-1);
      throw configurationError(
        "VERSION_NOT_FOUND",
        `${describeSubject(subject)} has no version ${version}; its latest is ${latest}`,
      );
    });
  }

  /** The highest version in the list, which is always fetched anew. */
  async getLatest(subject: AzureSubject): Promise<RegisteredSchema> {
    return this.getByVersion(subject, (await this.listVersions(subject)).at(-1)!);
  }

  /** A schema's versions in rising order, or `SUBJECT_NOT_FOUND`. */
  async listVersions(subject: AzureSubject): Promise<number[]> {
    const notFound = (detail: string): Error =>
      configurationError(
        "SUBJECT_NOT_FOUND",
        `the registry has no schema ${describeSubject(subject)}; check both names (${detail})`,
      );
    const versions = await this.#service.list({
      path: `${subjectPath(subject)}/versions`,
      itemsKey: "schemaVersions",
      isItem: (item): item is number => versionRule.accepts(item),
      checkReply(reply) {
        if (isNotFound(reply)) throw notFound(reply.describe());
      },
    });
    if (versions.length === 0) throw notFound("its list of versions is empty");
    return versions.sort((a, b) => a - b);
  }

  /** The names of the namespace's schema groups. */
  listGroups(): Promise<string[]> {
    return this.#service.list({
      path: "/$schemaGroups",
      itemsKey: "schemaGroups",
      isItem: (item) => typeof item === "string",
    });
  }

  /** Finds the version that has this schema, or fails with `SCHEMA_NOT_REGISTERED`. */
  async lookUp(subject: AzureSubject, schema: Schema): Promise<RegisteredSchema> {
    return this.#send("POST", `${subjectPath(subject)}:get-id`, schema, (reply) => {
      if (!isNotFound(reply)) return;
      throw configurationError(
        "SCHEMA_NOT_REGISTERED",
        `the schema is not registered as ${describeSubject(subject)}; register it first, or set autoRegister: true (${reply.describe()})`,
      );
    });
  }

  /** Adds a version, unless the schema is there already. The group must exist. */
  async register(subject: AzureSubject, schema: Schema): Promise<RegisteredSchema> {
    const registered = await this.#send("PUT", subjectPath(subject), schema, (reply) => {
      const failed = `cannot register ${describeSubject(subject)}`;
      if (isNotFound(reply)) {
        const message = `${failed}: create the group in the namespace first (${reply.describe()})`;
        throw configurationError("SUBJECT_NOT_FOUND", message);
      }
      // Microsoft does not document the status of this refusal, so its words decide.
      if (!reply.ok && /compatib/i.test(reply.reason ?? "")) {
        throw configurationError("INCOMPATIBLE_SCHEMA", `${failed}: ${reply.describe()}`);
      }
    });
    this.#cache.forgetMisses();
    return registered;
  }

  #send(
    method: "POST" | "PUT",
    path: string,
    schema: Schema,
    checkReply: (reply: HttpReply) => void,
  ): Promise<RegisteredSchema> {
    const { text } = parseSchema(schema);
    const headers = { "Content-Type": "application/json; serialization=Avro" };
    return this.#service.call({ method, path, headers, body: text }, (reply) => {
      checkReply(reply);
      return { ...readPlace(reply), schema: text };
    });
  }
}
