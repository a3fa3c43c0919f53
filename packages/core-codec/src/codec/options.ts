import { type Converters, convertersRule } from "../logical/converters";
import { option, type OptionRule } from "../options/check-options";
import type { Schema } from "../schema/schema-input";
import { type Limits, resolveLimits } from "./limits";

/**
 * How far a reader schema may differ from the writer's.
 *
 * - `"resolve"`: as far as Avro's schema resolution allows.
 * - `"no-data-loss"`: the same, but the reader must keep every field of the writer, at any depth.
 * - `"exact"`: not at all, docs and layout aside.
 */
export type Evolution = "resolve" | "no-data-loss" | "exact";

/** Options for reading values of type `T`. */
export interface DecoderOptions<T = unknown> {
  /** The schema to give values in. Default: the writer schema. */
  readonly readerSchema?: Schema<T>;
  /** How far `readerSchema` may differ from the writer schema. Default: `"resolve"`. */
  readonly evolution?: Evolution;
  /** What a long becomes. With `"number"`, one beyond 2^53 is an error. Default: `"bigint"`. */
  readonly longs?: "bigint" | "number";
  /** With `false`, logical types give their underlying values. Default: `true`. */
  readonly logicalTypes?: boolean;
  /** Whether Kafka Connect's and Debezium's types read as logical types. Default: `false`. */
  readonly connectTypes?: boolean;
  /** Your own values for logical types, such as a `Decimal` for each `decimal`. */
  readonly converters?: Converters;
  /** Whether bytes may follow the datum. They often mean a wrong schema. Default: `false`. */
  readonly allowTrailingBytes?: boolean;
  /** Bounds on the datum and the schemas. */
  readonly limits?: Limits;
}

/** Options for writing values. */
export interface EncoderOptions {
  /** What to do with a property that the record's schema lacks. Default: `"error"`. */
  readonly extraFields?: "error" | "ignore";
  /** With `false`, logical types take their underlying values. Default: `true`. */
  readonly logicalTypes?: boolean;
  /** Whether Kafka Connect's and Debezium's types are written as logical types. Default: `false`. */
  readonly connectTypes?: boolean;
  /** Your own values for logical types, such as a `Decimal` for each `decimal`. */
  readonly converters?: Converters;
  /**
   * The option that the values were decoded with. Either form of a long is always taken; this only
   * settles the branch of a union in which a number could be several things. Default: `"bigint"`.
   */
  readonly longs?: "bigint" | "number";
  /** Bounds on the datum and the schema. */
  readonly limits?: Limits;
}

const limits: OptionRule = {
  expected: "an object",
  // `resolveLimits` throws its own, more exact error for a bad member.
  accepts: (value) => option.object.accepts(value) && Boolean(resolveLimits(value)),
};

export const mappingRules = {
  longs: option.oneOf("bigint", "number"),
  logicalTypes: option.boolean,
  connectTypes: option.boolean,
  converters: convertersRule,
};

export const decoderOptionRules = {
  readerSchema: option.any,
  evolution: option.oneOf("resolve", "no-data-loss", "exact"),
  ...mappingRules,
  allowTrailingBytes: option.boolean,
  limits,
} satisfies Record<keyof DecoderOptions, OptionRule>;

export const encoderOptionRules = {
  extraFields: option.oneOf("error", "ignore"),
  ...mappingRules,
  limits,
} satisfies Record<keyof EncoderOptions, OptionRule>;
