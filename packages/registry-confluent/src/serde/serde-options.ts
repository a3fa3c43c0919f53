import {
  AvroBridgeError,
  type DecoderOptions,
  type EncoderOptions,
  type SchemaSources,
} from "@avro-bridge/core-codec";
import { decoderOptionRules, encoderOptionRules } from "@avro-bridge/core-codec/internal/codec";
import { chosenSource, schemaSourceRules } from "@avro-bridge/core-codec/internal/schema";
import { checkOptions, invalidOption, option } from "@avro-bridge/core-codec/internal/support";
import { schemaIdRule, submitRules } from "../client/arguments";
import { ConfluentRegistry } from "../client/confluent-registry";
import type { SubmitOptions } from "../client/types";
import { withPropertyDefaults } from "../config/property-defaults";
import { readConfluentInput } from "../config/read-input";
import type { ConfluentRegistryInput, SerdeSettings } from "../config/registry-config";
import {
  type ContractOptions,
  contractRules,
  type ContractSettings,
} from "../contracts/contract-options";
import {
  checkSubjectOptions,
  type SubjectOptions,
  subjectRules,
  type SubjectSettings,
} from "../subjects/subject-options";

/** What a serde takes beside its schema and subject. */
export interface SerdeBaseOptions
  extends Omit<DecoderOptions, "readerSchema">, EncoderOptions, SubmitOptions, ContractOptions {
  /** The registry's settings, or a client whose cache and login several serdes can share. */
  readonly registry: ConfluentRegistryInput | ConfluentRegistry;
  /** Registers `schema` or `schemaFile` if the subject lacks it. Default `false`. */
  readonly autoRegister?: boolean;
  /** Where the id is written. Both forms are read. Default `"prefix"`. */
  readonly framing?: "prefix" | "header";
}

/**
 * Options for a {@link ConfluentSerde}. The chosen schema is the one written, and the reader schema.
 * With none, each message is read by its own writer schema, and nothing can be written.
 */
export type ConfluentSerdeOptions<T = unknown> = SerdeBaseOptions &
  SubjectOptions &
  SchemaSources<T> &
  (
    | { readonly schemaFile?: never; readonly schemaId?: never; readonly version?: never }
    | { readonly schema?: never; readonly schemaId?: never; readonly version?: never }
    | { readonly schema?: never; readonly schemaFile?: never; readonly version?: never }
    | { readonly schema?: never; readonly schemaFile?: never; readonly schemaId?: never }
  );

/** The options once checked, with what a property map says filled in. */
export interface SerdePlan
  extends SerdeBaseOptions, SubjectSettings, SchemaSources, ContractSettings {
  readonly registry: ConfluentRegistry;
}

export const SERDE = "ConfluentSerde";

const serdeRules = {
  registry: option.required(option.any),
  ...schemaSourceRules,
  schemaId: schemaIdRule,
  ...subjectRules,
  ...submitRules,
  ...contractRules,
  autoRegister: option.boolean,
  framing: option.oneOf("prefix", "header"),
  ...decoderOptionRules,
  ...encoderOptionRules,
  readerSchema: { expected: 'left out: "schema" is the reader schema', accepts: () => false },
};

/**
 * A property map may say one thing to readers and another to writers, or stop only one of them.
 * Then that direction has its error in place of a plan, to throw if it is ever used.
 */
export function planSerde(
  options: ConfluentSerdeOptions,
): Record<"reader" | "writer", SerdePlan | AvroBridgeError> {
  checkOptions(SERDE, options, serdeRules);
  const source = chosenSource(SERDE, options);
  for (const name of ["autoRegister", "normalize", "references", "metadata", "ruleSet"] as const) {
    if (options[name] && source !== "schema" && source !== "schemaFile") {
      throw invalidOption(SERDE, `the option "${name}" needs "schema" or "schemaFile"`);
    }
  }
  const { registry, settings } = connect(options.registry);
  const planFor = (role: "reader" | "writer"): SerdePlan | AvroBridgeError => {
    try {
      const plan = { ...withPropertyDefaults(SERDE, options, settings, role), registry };
      checkSubjectOptions(SERDE, plan);
      return plan;
    } catch (error) {
      if (error instanceof AvroBridgeError) return error;
      throw error;
    }
  };
  const plans = { reader: planFor("reader"), writer: planFor("writer") };
  if (plans.reader instanceof AvroBridgeError && plans.writer instanceof AvroBridgeError)
    throw plans.writer;
  return plans;
}

function connect(input: SerdeBaseOptions["registry"]): {
  registry: ConfluentRegistry;
  settings: SerdeSettings;
} {
  if (input instanceof ConfluentRegistry) return { registry: input, settings: {} };
  const { config, settings } = readConfluentInput(input);
  return { registry: new ConfluentRegistry(config), settings };
}
