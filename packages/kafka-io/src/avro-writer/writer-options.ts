import type { FormatExtras } from "@avro-bridge/beam-transforms";
import type { EncoderOptions, Format, Header, Schema } from "@avro-bridge/core-codec";
import { encoderOptionRules } from "@avro-bridge/core-codec/internal/codec";
import { option } from "@avro-bridge/core-codec/internal/support";
import type {
  ConfluentRegistryInput,
  ContractOptions,
  SubjectNamer,
  SubjectStrategy,
  SubmitOptions,
} from "@avro-bridge/registry-confluent";
import { writeOptionRules, type WriteToKafkaOptions } from "../write/write-options";

/** What a `KafkaAvroWriter` takes with or without a registry. */
export interface AvroWriterOptions<T, Key> extends WriteToKafkaOptions, EncoderOptions {
  /** The schema of the values. */
  readonly schema: Schema<T>;
  /** Makes the keys Avro too. Without it, a key is bytes or a string, which goes as UTF-8. */
  readonly keySchema?: Schema<Key>;
}

/** What makes a `KafkaAvroWriter` use Confluent's framing. */
export interface ConfluentWriterOptions extends ContractOptions, SubmitOptions {
  /** The registry in which the schemas are looked up. */
  readonly registry: ConfluentRegistryInput;
  /** How the subjects are named. Default `"topic"`. */
  readonly strategy?: SubjectStrategy | SubjectNamer;
  /** Registers a schema that its subject lacks. Default `false`. */
  readonly autoRegister?: boolean;
  /** Where the schema's id goes. Default `"prefix"`. */
  readonly framing?: "prefix" | "header";
}

/** What makes a `KafkaAvroWriter` use any other format, such as `glueFormat` or your own. */
export type FormatWriterOptions = FormatExtras & {
  /** The framing and the kind of registry. */
  readonly format: Format;
  /** Where the registry is, in the form that the format takes. */
  readonly registry?: unknown;
  /** The whole name of the values' subject. */
  readonly subject?: string;
  /** Registers a schema that its subject lacks. Default `false`. */
  readonly autoRegister?: boolean;
  /** The form to write, where the format has several. */
  readonly framing?: string;
};

/** The options of a `KafkaAvroWriter`. Without `registry` or `format` it writes plain Avro. */
export type KafkaAvroWriterOptions<T = unknown, Key = unknown> = AvroWriterOptions<T, Key> &
  (
    | FormatWriterOptions
    | ({ readonly format?: undefined } & (
        ConfluentWriterOptions | { readonly [Name in keyof ConfluentWriterOptions]?: undefined }
      ))
  );

/** What goes with one value. */
export interface RecordDetails<Key = string | Uint8Array> {
  /** Chooses the partition. Default: none. */
  readonly key?: Key | null;
  /** A string value goes as UTF-8. */
  readonly headers?: readonly Header[];
  /** Default: now. */
  readonly timestamp?: Date;
}

/** Passed on to the format, which checks those that it has and refuses the others. */
export const formatRules = Object.fromEntries(
  [
    ...["registry", "autoRegister", "framing", "subject", "strategy"],
    ...["rules", "encryption", "withMetadata", "references", "normalize", "metadata", "ruleSet"],
    ...["group", "name", "registryName", "compression", "compatibility"],
  ].map((name) => [name, option.any]),
);

export const avroWriterRules = {
  ...writeOptionRules,
  ...encoderOptionRules,
  schema: option.required(option.any),
  keySchema: option.any,
  format: option.any,
  ...formatRules,
};

export const detailRules = {
  key: option.any,
  headers: { expected: "an array of { key, value }", accepts: Array.isArray },
  timestamp: option.any,
};
