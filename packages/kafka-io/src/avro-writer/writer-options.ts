import type { EncoderOptions, Header, Schema } from "@avro-bridge/core-codec";
import { encoderOptionRules } from "@avro-bridge/core-codec/internal/codec";
import { option } from "@avro-bridge/core-codec/internal/support";
import type { ConfluentRegistryInput, SubjectStrategy } from "@avro-bridge/registry-confluent";
import { writeOptionRules, type WriteToKafkaOptions } from "../write/write-options";

/** What a `KafkaAvroWriter` takes with or without a registry. */
export interface AvroWriterOptions<T, Key> extends WriteToKafkaOptions, EncoderOptions {
  /** The schema of the values. */
  readonly schema: Schema<T>;
  /** Makes the keys Avro too. Without it, a key is bytes or a string, which goes as UTF-8. */
  readonly keySchema?: Schema<Key>;
}

/** What makes a `KafkaAvroWriter` use Confluent's framing. */
export interface ConfluentWriterOptions {
  /** The registry in which the schemas are looked up. */
  readonly registry: ConfluentRegistryInput;
  /** How the subjects are named. Default `"topic"`. */
  readonly strategy?: SubjectStrategy;
  /** Registers a schema that its subject lacks. Default `false`. */
  readonly autoRegister?: boolean;
  /** Where the schema's id goes. Default `"prefix"`. */
  readonly framing?: "prefix" | "header";
}

/** The options of a `KafkaAvroWriter`. Without `registry` it writes plain Avro. */
export type KafkaAvroWriterOptions<T = unknown, Key = unknown> = AvroWriterOptions<T, Key> &
  (ConfluentWriterOptions | { readonly [Name in keyof ConfluentWriterOptions]?: undefined });

/** What goes with one value. */
export interface RecordDetails<Key = string | Uint8Array> {
  /** Chooses the partition. Default: none. */
  readonly key?: Key | null;
  /** A string value goes as UTF-8. */
  readonly headers?: readonly Header[];
  /** Default: now. */
  readonly timestamp?: Date;
}

export const registryOnlyRules = {
  strategy: option.any,
  autoRegister: option.any,
  framing: option.any,
};

export const avroWriterRules = {
  ...writeOptionRules,
  ...encoderOptionRules,
  schema: option.required(option.any),
  keySchema: option.any,
  registry: option.any,
  ...registryOnlyRules,
};

export const detailRules = {
  key: option.any,
  headers: { expected: "an array of { key, value }", accepts: Array.isArray },
  timestamp: option.any,
};
