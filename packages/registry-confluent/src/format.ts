import {
  type Format,
  formatDefaults,
  type FormatDescriptor,
  type FormatSettings,
  type RegistrySession,
  type Role,
} from "@avro-bridge/core-codec/internal/codec";
import { option } from "@avro-bridge/core-codec/internal/support";
import { submitRules } from "./client/arguments";
import { ConfluentRegistry } from "./client/confluent-registry";
import type { SubmitOptions } from "./client/types";
import { withPropertyDefaults } from "./config/property-defaults";
import { readConfluentInput, worstCaseMs } from "./config/read-input";
import type { ConfluentRegistryConfig, ConfluentRegistryInput } from "./config/registry-config";
import { confluentFraming, type FramingForm } from "./framing/confluent-framing";
import {
  checkSubjectOptions,
  knownSubject,
  subjectFor,
  subjectRules,
  type SubjectSettings,
} from "./subjects/subject-options";

export interface ConfluentSettings extends SubjectSettings, SubmitOptions {
  readonly registry: ConfluentRegistryConfig;
  readonly isKey: boolean;
  readonly framing?: FramingForm;
  readonly role: Role;
}

const readerRules = { registry: option.required(option.any), ...subjectRules };
const writerRules = { ...readerRules, ...submitRules, framing: option.oneOf("prefix", "header") };

export const confluentDescriptor: FormatDescriptor<ConfluentSettings, string> = {
  name: "Confluent",
  source: ["@avro-bridge/registry-confluent", "confluentFormat"],
  optionRules: (role) => (role === "writer" ? writerRules : readerRules),

  configure(owner, given, role) {
    const options = given as FormatSettings<ConfluentRegistryInput> & ConfluentSettings;
    const { config, settings } = readConfluentInput(options.registry);
    // As in Java, `use.schema.id` is for writers only.
    const relevant = role === "writer" ? settings : { ...settings, schemaId: undefined };
    const filled = withPropertyDefaults(owner, options, relevant);
    checkSubjectOptions(owner, filled);
    const { schemaId, version, autoRegister, allowTrailingBytes } = filled;
    const own = Object.entries(filled).filter(([name]) => Object.hasOwn(writerRules, name));
    return {
      settings: { ...Object.fromEntries(own), registry: config, isKey: options.isKey, role },
      shared: { schemaId, version, autoRegister, allowTrailingBytes },
    };
  },

  framing: ({ isKey, framing }) => confluentFraming({ isKey, form: framing }),
  client: (registry) => new ConfluentRegistry(registry),
  subject: ({ schema }, settings) => subjectFor(settings, schema),

  session(client, settings) {
    if (!(client instanceof ConfluentRegistry)) {
      return formatDefaults.session.call(this, client, settings);
    }
    const isOurs = this.subject === confluentDescriptor.subject;
    return openSession(
      client,
      isOurs ? settings : { ...settings, strategy: (naming) => this.subject(naming, settings) },
    );
  },

  // Confluent's own writers put the GUID in a header. Servers before 8.0 have none to give.
  wireId: ({ id, guid }, { framing }) => (framing === "header" ? (guid ?? id) : id),
  worstCaseMs: ({ registry }) => worstCaseMs(registry),
};

function openSession(client: ConfluentRegistry, settings: ConfluentSettings): RegistrySession {
  const { references, normalize } = settings;
  // Ids are counted per context, and the subject tells the server which one.
  const getById: RegistrySession["getById"] = (id) =>
    client.getById(id, { subject: knownSubject(settings) });
  return {
    getById,
    getWriter: getById,
    getVersion: (version) => client.getByVersion(subjectFor(settings), version),
    identify: (schema, how) =>
      client[how](subjectFor(settings, schema), schema, { references, normalize }),
  };
}

/** Confluent's framings and registry, as the option `format` takes them. */
export const confluentFormat = confluentDescriptor as Format<ConfluentRegistryInput, string>;
