import type { Format } from "@avro-bridge/core-codec";
import {
  formatDefaults,
  type FormatDescriptor,
  type FormatSettings,
  type GivenSettings,
  subjectOf,
} from "@avro-bridge/core-codec/internal/codec";
import { invalidOption, option } from "@avro-bridge/core-codec/internal/support";
import { worstCaseMs } from "@avro-bridge/registry-http";
import {
  type CheckedConfig,
  DEFAULT_PENDING_TIMEOUT_MS,
  type GlueRegistryConfig,
  OWNER,
  readGlueConfig,
} from "./config";
import { glueFraming, normalId } from "./glue-framing";
import {
  compatibilityRule,
  glueNameRule,
  type GlueRegisterOptions,
  GlueRegistry,
  type GlueSubject,
} from "./glue-registry";

interface GlueSettings extends FormatSettings, Partial<GlueSubject>, GlueRegisterOptions {
  readonly registry: CheckedConfig;
  readonly compression?: "none" | "zlib";
}

const readerRules = {
  registry: option.required(option.object),
  registryName: glueNameRule,
  name: glueNameRule,
  topic: glueNameRule,
  recordName: option.text,
  isKey: option.boolean,
};
const writerRules = {
  ...readerRules,
  compression: option.oneOf("none", "zlib"),
  compatibility: compatibilityRule,
};

const glueDescriptor: FormatDescriptor<GlueSettings, GlueSubject> = {
  name: "Glue",
  source: ["@avro-bridge/registry-glue", "glueFormat"],
  optionRules: (role) => (role === "writer" ? writerRules : readerRules),

  configure(_, given) {
    const options = given as Omit<GlueSettings, "isKey"> & GivenSettings;
    if (options.schemaId !== undefined) normalId(options.schemaId);
    const {
      registryName,
      name,
      topic,
      recordName,
      isKey = false,
      compression,
      compatibility,
    } = options;
    const registry = readGlueConfig(options.registry);
    return {
      settings: {
        registry,
        registryName,
        name,
        topic,
        recordName,
        isKey,
        compression,
        compatibility,
      },
      shared: {},
    };
  },

  framing: glueFraming,
  client: (registry) => new GlueRegistry(registry),

  subject(naming, { registryName, name, topic }) {
    if (name !== undefined) return { registryName, name };
    // A key's schema would become a version of the value's, so it never takes the topic's name.
    if (topic !== undefined && !naming.isKey) return { registryName, name: topic };
    try {
      return { registryName, name: naming.recordName };
    } catch {
      const options = naming.isKey ? '"name"' : '"name" or "topic"';
      throw invalidOption(
        OWNER,
        `give ${options}, as there is no record to take the schema's name from`,
      );
    }
  },

  session(client, settings) {
    const session = formatDefaults.session.call(this, client, settings);
    if (!(client instanceof GlueRegistry)) return session;
    return {
      ...session,
      identify: (schema, how) => {
        const subject = subjectOf(this, settings, schema) as GlueSubject;
        return client[how](subject, schema, { compatibility: settings.compatibility });
      },
    };
  },

  wireId: ({ id }) => id,
  worstCaseMs: ({ registry }) =>
    worstCaseMs(registry) + (registry.pendingTimeoutMs ?? DEFAULT_PENDING_TIMEOUT_MS),
};

/** AWS Glue's framing and registry, as the option `format` takes them. */
export const glueFormat = glueDescriptor as Format<GlueRegistryConfig, GlueSubject>;
