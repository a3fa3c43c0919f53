import {
  type Format,
  formatDefaults,
  type FormatDescriptor,
  type FormatSettings,
  type GivenSettings,
  type SharedSettings,
} from "@avro-bridge/core-codec/internal/codec";
import { invalidOption, option } from "@avro-bridge/core-codec/internal/support";
import { worstCaseMs } from "@avro-bridge/registry-http";
import { azureFraming } from "./azure-framing";
import { AzureRegistry } from "./azure-registry";
import type { AzureSubject } from "./azure-subject";
import type { AzureSettings } from "./config/properties";
import {
  type AzureRegistryConfig,
  type AzureRegistryInput,
  readAzureInput,
} from "./config/registry-config";
import { normalId } from "./schema-id";

interface AzureFormatSettings extends FormatSettings {
  readonly registry: AzureRegistryConfig;
  readonly group?: string;
  readonly name?: string;
  readonly framing?: "content-type" | "preamble";
}

const readerRules = {
  registry: option.required(option.any),
  group: option.text,
  name: option.text,
  recordName: option.text,
  isKey: option.boolean,
};
const writerRules = { ...readerRules, framing: option.oneOf("content-type", "preamble") };

const OWNER = "Azure registry";

const forWriter = ({ autoRegister }: GivenSettings, map: AzureSettings): SharedSettings => ({
  autoRegister: autoRegister ?? map.autoRegister,
});

const forReader = ({ evolution, onError }: GivenSettings, map: AzureSettings): SharedSettings => ({
  evolution: evolution ?? (map.exactMatch ? "exact" : "no-data-loss"),
  permissive: onError === undefined && map.permissive,
});

const azureDescriptor: FormatDescriptor<AzureFormatSettings, AzureSubject> = {
  ...(formatDefaults as Pick<
    FormatDescriptor<AzureFormatSettings, AzureSubject>,
    "session" | "wireId"
  >),
  name: "Azure",
  source: ["@avro-bridge/registry-azure", "azureFormat"],
  optionRules: (role) => (role === "writer" ? writerRules : readerRules),

  configure(owner, given, role) {
    const options = given as Omit<AzureFormatSettings, "isKey"> & GivenSettings;
    if (options.schemaId !== undefined && normalId(options.schemaId) === undefined) {
      throw invalidOption(owner, 'the option "schemaId" must be a GUID of 32 hex digits');
    }
    const { config, settings: map } = readAzureInput(options.registry);
    if (options.besideValue && options.framing === "content-type") {
      const remedy = 'write the key with framing: "preamble"';
      throw invalidOption(owner, `a message has one content type, which is its value's; ${remedy}`);
    }
    const framing = options.besideValue ? "preamble" : options.framing;
    const { isKey = false, recordName, group = map.group, name = map.name } = options;
    return {
      settings: { registry: config, group, name, recordName, isKey, framing },
      shared: role === "writer" ? forWriter(options, map) : forReader(options, map),
    };
  },

  framing: ({ isKey, framing }) => azureFraming({ isKey, form: framing }),
  client: (registry) => new AzureRegistry(registry),

  subject(naming, { group, name }) {
    if (group === undefined) {
      const problem = 'the option "group" is required, unless "schemaId" chooses the schema';
      throw invalidOption(OWNER, problem);
    }
    try {
      return { group, name: name ?? naming.recordName };
    } catch {
      const problem = 'the option "name" is required, as there is no record to take the name from';
      throw invalidOption(OWNER, problem);
    }
  },

  worstCaseMs: ({ registry }) => worstCaseMs(registry),
};

/** Azure's framings and registry, as the option `format` takes them. */
export const azureFormat = azureDescriptor as Format<AzureRegistryInput, AzureSubject>;
