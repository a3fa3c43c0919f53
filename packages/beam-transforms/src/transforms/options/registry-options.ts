import type { Format, FormatOptions } from "@avro-bridge/core-codec";
import type { AzureRegistryInput } from "@avro-bridge/registry-azure";
import type {
  ConfluentRegistryInput,
  ContractOptions,
  SubjectOptions,
  SubmitOptions,
} from "@avro-bridge/registry-confluent";
import type { GlueRegisterOptions, GlueRegistryConfig } from "@avro-bridge/registry-glue";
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

/** A Glue registry, and the place of a schema in it. */
export interface GlueOptions {
  /** The region and the keys. `{}` takes them from the environment. */
  readonly registry: GlueRegistryConfig;
  /** The registry within the account and region. Default `"default-registry"`. */
  readonly registryName?: string;
  /** The schema's name in it. Default: `topic` for a value, or else the record's full name. */
  readonly name?: string;
  /** The Kafka topic, after which AWS's Java serializer names a schema. */
  readonly topic?: string;
  /** The record's full name. Default: the schema's. It also names an inferred schema. */
  readonly recordName?: string;
  /** Whether the payload is the message's key. `field: "key"` implies it. */
  readonly isKey?: boolean;
}

/** What a Glue registry adds to a writer's options. */
export interface GlueWriteOptions extends GlueRegisterOptions {
  /** How each body is compressed. Readers take both. Default `"none"`. */
  readonly compression?: "none" | "zlib";
}

/** The options that one of our formats, or a copy of it, adds. They are checked at run time. */
export type FormatExtras = Pick<SubjectOptions, "strategy"> &
  ContractOptions &
  SubmitOptions &
  Pick<AzureOptions, "group"> &
  Pick<GlueOptions, "registryName" | "name"> &
  GlueWriteOptions;

/** A format, its options, and at most one way to choose a schema. */
export type OwnFormatOptions<T> = FormatOptions &
  FormatExtras &
  (LocalSchema<T> | FetchedSchema<T>) & {
    /** The framing and the kind of registry. */
    readonly format: Format;
  };
