import type { Schema, SchemaId, SchemaRegistry } from "@avro-bridge/core-codec";
import { checkOptions, option } from "@avro-bridge/core-codec/internal/support";
import type { Observable } from "rxjs";
import { readConfluentInput } from "../config/read-input";
import type { ConfluentRegistryInput } from "../config/registry-config";
import { contractRules } from "../contracts/contract-options";
import {
  canonicalId,
  checkArgument,
  referencesRule,
  schemaIdRule,
  subjectRule,
  submitRules,
  versionOrLatestRule,
} from "./arguments";
import { fetchLevel, storeLevel, testSchema } from "./compatibility-calls";
import { createRestApi, type RestApi } from "./rest-api";
import { SchemaStore, submissionOf } from "./schema-store";
import { fetchContexts, fetchSubjects, fetchVersions } from "./subject-calls";
import type {
  CompatibilityLevel,
  CompatibilityResult,
  ConfluentSchema,
  SchemaReference,
  SubmitOptions,
} from "./types";
import { type WatchOptions, watchVersions } from "./watch";

/**
 * A client for Confluent Schema Registry, and for registries with the same REST API.
 * It connects on first use, and needs no closing.
 */
export class ConfluentRegistry implements SchemaRegistry<string> {
  readonly #api: RestApi;
  readonly #schemas: SchemaStore;

  /** Checks the settings at once, but reads no secret and calls no server. */
  constructor(registry: ConfluentRegistryInput) {
    this.#api = createRestApi(readConfluentInput(registry).config);
    this.#schemas = new SchemaStore(this.#api);
  }

  /** @internal For the readers and writers that share a client's login and cache. */
  static partsOf(registry: ConfluentRegistry): { api: RestApi; schemas: SchemaStore } {
    return { api: registry.#api, schemas: registry.#schemas };
  }

  /**
   * The schema with an id or a GUID. It is fetched once, and then cached.
   * Ids are counted within a context: give a `subject` to look beyond the default one.
   */
  async getById(id: SchemaId, options: { subject?: string } = {}): Promise<ConfluentSchema> {
    checkArgument("id", id, schemaIdRule);
    checkOptions("getById", options, { subject: subjectRule });
    return this.#schemas.getById(canonicalId(id), options.subject);
  }

  /** One version of a subject. */
  async getByVersion(subject: string, version: number | "latest"): Promise<ConfluentSchema> {
    checkArgument("version", version, versionOrLatestRule);
    return this.#schemas.getVersion(subject, version);
  }

  /** The newest version of a subject. Always asks the registry. */
  async getLatest(subject: string): Promise<ConfluentSchema> {
    return this.#schemas.getVersion(subject, "latest");
  }

  /** The newest version whose metadata has all of these properties. Always asks the registry. */
  async getLatestWithMetadata(
    subject: string,
    properties: Readonly<Record<string, string>>,
  ): Promise<ConfluentSchema> {
    checkArgument("properties", properties, contractRules.withMetadata);
    return this.#schemas.getLatestWithMetadata(subject, properties);
  }

  /** Finds a schema under a subject, or fails with `SCHEMA_NOT_REGISTERED`. */
  async lookUp(
    subject: string,
    schema: Schema,
    options: SubmitOptions = {},
  ): Promise<ConfluentSchema> {
    checkOptions("lookUp", options, submitRules);
    return this.#schemas.lookUp(subject, schema, options);
  }

  /**
   * Adds a schema to a subject, unless it is there already. One that breaks the subject's
   * compatibility level fails with `INCOMPATIBLE_SCHEMA` and the registry's reasons.
   */
  async register(
    subject: string,
    schema: Schema,
    options: SubmitOptions = {},
  ): Promise<ConfluentSchema> {
    checkOptions("register", options, submitRules);
    checkArgument("subject", subject, subjectRule);
    return this.#schemas.register(subject, schema, options);
  }

  /**
   * A schema's text with the types of its `references` written into it, so that it stands alone.
   * References with no context of their own take that of `subject`. Registers nothing.
   */
  async resolveReferences(
    schema: Schema,
    options: { references: readonly SchemaReference[]; subject?: string },
  ): Promise<string> {
    const rules = { references: option.required(referencesRule), subject: subjectRule };
    checkOptions("resolveReferences", options, rules);
    return this.#schemas.standAlone(submissionOf(schema, options), options.subject);
  }

  /** The subjects: only those that start with `prefix`, and the soft-`deleted` too, if asked. */
  async listSubjects(options: { prefix?: string; deleted?: boolean } = {}): Promise<string[]> {
    checkOptions("listSubjects", options, { prefix: subjectRule, deleted: option.boolean });
    return fetchSubjects(this.#api, options);
  }

  /** A subject's version numbers, oldest first; the soft-`deleted` too, if asked. */
  async listVersions(subject: string, options: { deleted?: boolean } = {}): Promise<number[]> {
    checkOptions("listVersions", options, { deleted: option.boolean });
    return fetchVersions(this.#api, subject, options);
  }

  /** The registry's contexts. The default one is `"."`. */
  async listContexts(): Promise<string[]> {
    return fetchContexts(this.#api);
  }

  /** Whether a subject has a version. An outage is an error, never `false`. */
  async exists(subject: string): Promise<boolean> {
    return (await fetchVersions(this.#api, subject, { orNone: true })).length > 0;
  }

  /** Asks whether a schema could be registered, or whether it fits one `version`. Changes nothing. */
  async testCompatibility(
    subject: string,
    schema: Schema,
    options: SubmitOptions & { version?: number | "latest" } = {},
  ): Promise<CompatibilityResult> {
    checkOptions("testCompatibility", options, { ...submitRules, version: versionOrLatestRule });
    return testSchema(this.#api, subject, submissionOf(schema, options), options.version);
  }

  /** The level that applies to a subject, or with none given, the registry's default. */
  async getCompatibility(subject?: string): Promise<CompatibilityLevel> {
    return fetchLevel(this.#api, subject);
  }

  /** Sets one subject's level. */
  async setCompatibility(subject: string, level: CompatibilityLevel): Promise<void> {
    checkArgument("subject", subject, subjectRule);
    return storeLevel(this.#api, subject, level);
  }

  /** Sets the level of every subject that has none of its own. */
  async setDefaultCompatibility(level: CompatibilityLevel): Promise<void> {
    return storeLevel(this.#api, undefined, level);
  }

  /**
   * Emits a subject's latest version, and then each new one in order, until unsubscribed.
   * It waits for a subject that does not exist yet, and outlasts an outage; a refused login ends it.
   */
  watch(subject: string, options: WatchOptions = {}): Observable<ConfluentSchema> {
    checkArgument("subject", subject, subjectRule);
    return watchVersions(
      {
        list: () => fetchVersions(this.#api, subject, { orNone: true }),
        get: (version) => this.#schemas.getVersion(subject, version),
      },
      options,
    );
  }
}
