import type { Format } from "@avro-bridge/core-codec";
import {
  formatDefaults,
  type FormatDescriptor,
  type FormatSettings,
} from "@avro-bridge/core-codec/internal/codec";
import {
  checkOptions,
  invalidOption,
  isObject,
  option,
} from "@avro-bridge/core-codec/internal/support";
import { type CheckedConfig, readConfluentInput, worstCaseMs } from "../config/read-input";
import type { ConfluentRegistryConfig } from "../config/registry-config";
import { apicurioFraming, type ApicurioIdKind, READS_ONLY } from "../framing/apicurio-framing";
import { ApicurioSchemas } from "./apicurio-schemas";

/** Where Apicurio's own API is: a `url` that ends in `/apis/registry/v2` or `/apis/registry/v3`. */
export interface ApicurioRegistryConfig extends ConfluentRegistryConfig {
  /**
   * Which kind of id a prefix holds; a header says so itself. The default is that of Apicurio's
   * own serializers: `"globalId"` for the API `v2`, and `"contentId"` for `v3`.
   */
  readonly useId?: "globalId" | "contentId";
}

interface ApicurioSettings extends FormatSettings {
  readonly registry: CheckedConfig & { readonly useId: ApicurioIdKind };
}

const OWNER = "apicurioFormat";

function readsOnly(): never {
  throw invalidOption(OWNER, READS_ONLY);
}

function readInput(input: unknown): ApicurioSettings["registry"] {
  const { useId, ...rest } = (isObject(input)
    ? input
    : { url: input }) as unknown as ApicurioRegistryConfig;
  checkOptions(OWNER, { useId }, { useId: option.oneOf("globalId", "contentId") });
  const { config } = readConfluentInput(rest);
  const [api] = config.url.map((url) => /\/apis\/registry\/(v[23])$/.exec(url)?.[1]);
  if (api === undefined || config.url.some((url) => !url.endsWith(api))) {
    throw invalidOption(OWNER, "the URL must end in /apis/registry/v2 or /apis/registry/v3");
  }
  return { ...config, useId: useId ?? (api === "v2" ? "globalId" : "contentId") };
}

const apicurioDescriptor: FormatDescriptor<ApicurioSettings, never> = {
  name: "Apicurio",
  source: ["@avro-bridge/registry-confluent", "apicurioFormat"],
  optionRules: (role) =>
    role === "writer"
      ? readsOnly()
      : { registry: option.required(option.any), isKey: option.boolean },
  configure: (_, { registry, isKey = false }) => ({
    settings: { registry: readInput(registry), isKey },
    shared: {},
  }),
  // With no registry, as when the command only looks at a payload, the kind does not matter.
  framing: ({ isKey, registry }) => apicurioFraming(isKey, registry?.useId ?? "globalId"),
  client(input) {
    const registry = readInput(input);
    const schemas = new ApicurioSchemas(registry);
    return {
      getById: (id) => {
        const named = /^\d+$/.test(String(id)) ? `${registry.useId} ${id}` : String(id);
        if (/^(globalId|contentId|contentHash) \w+$/.test(named)) return schemas.getById(named);
        return Promise.reject(
          invalidOption(OWNER, 'a schema id is a number, or text such as "globalId 7"'),
        );
      },
      getByVersion: readsOnly,
      getLatest: readsOnly,
      lookUp: readsOnly,
      register: readsOnly,
    };
  },
  subject: readsOnly,
  session(client, settings) {
    return formatDefaults.session.call(this, client, settings);
  },
  wireId: readsOnly,
  worstCaseMs: ({ registry }) => worstCaseMs(registry),
};

/** Reads Apicurio's own framings: its id headers, and its prefix with an id of 8 or 4 bytes. */
export const apicurioFormat = apicurioDescriptor as Format<string | ApicurioRegistryConfig, never>;
