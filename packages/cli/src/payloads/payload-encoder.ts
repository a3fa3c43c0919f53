import {
  type EncoderOptions,
  fingerprint64,
  type Framing,
  type Header,
  type RegisteredSchema,
  singleObjectFraming,
} from "@avro-bridge/core-codec";
import {
  createFramedEncoder,
  NO_SCHEMA_ID,
  plainFraming,
} from "@avro-bridge/core-codec/internal/codec";
import { parseSchema } from "@avro-bridge/core-codec/internal/schema";
import { azureFraming } from "@avro-bridge/registry-azure/internal";
import { confluentFraming } from "@avro-bridge/registry-confluent/internal";
import type { Registry, StoredSchema } from "../connections/registry";
import { createJsonReader } from "../json-lines/json-reader";
import type { StoredSchemaOptions } from "../schemas/chosen-schema";
import { usageError } from "../terminal/failure";

export const WRITTEN_FRAMINGS = [
  "none",
  "confluent",
  "confluent-header",
  "azure",
  "azure-preamble",
  "single-object",
] as const;
export type WrittenFraming = (typeof WRITTEN_FRAMINGS)[number];

export const usesHeader = (framing: WrittenFraming): boolean =>
  framing === "confluent-header" || framing === "azure";

/** A schema from a file has no id yet. */
export type SchemaToWrite = StoredSchema | { readonly schema: string; readonly id?: undefined };

export interface PayloadEncoderSettings {
  readonly framing: WrittenFraming;
  readonly registry?: Registry;
  readonly choice: StoredSchemaOptions;
  readonly autoRegister?: boolean;
  readonly options: EncoderOptions;
}

export interface PayloadEncoder {
  readonly fromJson: (json: unknown) => Buffer;
  /** Must travel with each payload. */
  readonly header?: Header;
}

export async function createPayloadEncoder(
  source: SchemaToWrite,
  settings: PayloadEncoderSettings,
): Promise<PayloadEncoder> {
  const { options, choice } = settings;
  const framing = framingOf(settings.framing, choice.isKey);
  const registered = { schema: source.schema, id: await idOf(source, settings) };
  const { encode, header } = createFramedEncoder(framing, registered, options);
  const read = createJsonReader(parseSchema(source.schema).root, options);
  return { fromJson: (json) => encode(read(json)), header };
}

function framingOf(name: WrittenFraming, isKey?: boolean): Framing {
  switch (name) {
    case "none":
      return plainFraming;
    case "single-object":
      return singleObjectFraming;
    case "confluent":
    case "confluent-header":
      return confluentFraming({ isKey, form: usesHeader(name) ? "header" : "prefix" });
    case "azure":
    case "azure-preamble":
      // A message has one content type, and that is its value's.
      return azureFraming({ form: usesHeader(name) && !isKey ? "content-type" : "preamble" });
  }
}

async function idOf(
  source: SchemaToWrite,
  settings: PayloadEncoderSettings,
): Promise<RegisteredSchema["id"]> {
  const { framing, registry, choice, autoRegister } = settings;
  if (framing === "none") return NO_SCHEMA_ID;
  if (framing === "single-object") return String(fingerprint64(source.schema));
  if (registry === undefined) {
    if (choice.schemaId !== undefined) return choice.schemaId;
    throw usageError(`--framing ${framing} needs a schema id: give --registry, or --schema-id`);
  }
  if (!framing.startsWith(registry.kind)) {
    throw usageError(`--framing ${framing} cannot carry the ids of this ${registry.kind} registry`);
  }
  let stored = source;
  if (stored.id === undefined) {
    const subject = registry.subjectOf(choice, source.schema);
    stored = await (autoRegister
      ? registry.register(subject, source.schema)
      : registry.lookUp(subject, source.schema));
  }
  return (framing === "confluent-header" && stored.guid) || stored.id;
}
