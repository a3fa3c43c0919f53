import type { Format, FormatOptions } from "@avro-bridge/core-codec";
import type { AzureRegistryInput } from "@avro-bridge/registry-azure";
import type {
  ConfluentRegistryInput,
  ContractOptions,
  SubjectOptions,
  SubmitOptions,
} from "@avro-bridge/registry-confluent";
import type { FetchedSchema, LocalSchema, RegisterOptions, Without } from "./common-options";

/** A Confluent registry, a subject in it, and at most one way to choose a schema. */
export type ConfluentOptions<T> = SubjectOptions &
  ContractOptions &
  (LocalSchema<T> | FetchedSchema<T>) & {
    /** A URL, a config, or the Java client's property map. */
    readonly registry: ConfluentRegistryInput;
  };

/** What a Confluent registry adds to a writer's options. */
export type ConfluentWriteOptions<T> = ConfluentOptions<T> & RegisterOptions & SubmitOptions;

/** Forbids the options that mean nothing without a registry. */
export type NoRegistry = Without<
  | "registry"
  | "subject"
  | "topic"
  | "strategy"
  | "autoRegister"
  | keyof SubmitOptions
  | keyof ContractOptions
>;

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

/** A format, its options, and at most one way to choose a schema. */
export type OwnFormatOptions<T> = FormatOptions &
  (LocalSchema<T> | FetchedSchema<T>) & {
    /** The framing and the kind of registry. */
    readonly format: Format;
  };
