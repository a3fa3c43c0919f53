import { invalidOption, option } from "@avro-bridge/core-codec/internal/support";
import type { AzureRegistryInput } from "@avro-bridge/registry-azure";
import { type AzureSettings, normalId, readAzureInput } from "@avro-bridge/registry-azure/internal";
import type { Rules, SharedOptions } from "../options/common-rules";
import type { AzureSpec } from "../registry/registry-spec";

/** An Azure registry, and the place of a schema in it. */
export interface AzureOptions {
  /** A config, or the property map of Azure's Spark library or Kafka serializer. */
  readonly registry: AzureRegistryInput;
  /** The schema group. Needed to write with a given schema, and with `version`. */
  readonly group?: string;
  /** The schema's name in the group. Default: the record's full name. */
  readonly name?: string;
  /** The record's full name. Default: the schema's. It also names an inferred schema. */
  readonly recordName?: string;
  /** Whether the payload is the message's key. `field: "key"` implies it. */
  readonly isKey?: boolean;
}

export const azureRules: Rules = {
  registry: option.required(option.any),
  group: option.text,
  name: option.text,
  recordName: option.text,
  isKey: option.boolean,
};

interface AzurePart {
  readonly registry: AzureSpec;
  readonly settings: AzureSettings;
  readonly isKey: boolean;
}

/** Reads the Azure side of a transform's options. An option wins over a property map. */
export function azurePart(owner: string, options: SharedOptions & AzureOptions): AzurePart {
  if (options.schemaId !== undefined && normalId(options.schemaId) === undefined) {
    throw invalidOption(owner, 'the option "schemaId" must be a GUID of 32 hex digits');
  }
  const { config, settings } = readAzureInput(options.registry);
  const group = options.group ?? settings.group;
  const name = options.name ?? settings.name ?? options.recordName;
  return {
    registry: { kind: "azure", config, group, name },
    settings,
    isKey: options.isKey ?? options.field === "key",
  };
}
