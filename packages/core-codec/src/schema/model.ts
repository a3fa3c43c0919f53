/**
 * A parsed schema. A named type is one object however often it is used, so the graph of a
 * recursive schema has cycles.
 */
export type AvroType = PrimitiveType | NamedType | ArrayType | MapType | UnionType;
export type NamedType = RecordType | EnumType | FixedType;

export type PrimitiveKind =
  "null" | "boolean" | "int" | "long" | "float" | "double" | "bytes" | "string";

export type ScalarType = PrimitiveType | FixedType;

/** A type's definition, as the schema spells it. */
export type Attributes = Readonly<Record<string, unknown>>;

/** What a definition says of its values. `logicalTypeOf` tells what applies under some options. */
export interface Annotations {
  /** Set only if the annotation is known and valid for this type. */
  readonly logical?: LogicalType;
  /** What a valid `connect.name` stands for. */
  readonly connect?: LogicalType;
  /** Set only if there is an annotation of either kind, valid or not. */
  readonly attributes?: Attributes;
}

export interface PrimitiveType extends Annotations {
  readonly kind: PrimitiveKind;
}

interface Named extends Annotations {
  /** The full name. */
  readonly name: string;
  /** Full names. */
  readonly aliases: readonly string[];
  readonly doc?: string;
}

export interface RecordType extends Named {
  readonly kind: "record";
  readonly fields: readonly Field[];
}

export interface Field {
  readonly name: string;
  readonly type: AvroType;
  readonly aliases: readonly string[];
  readonly doc?: string;
  /** As the schema spells it, unchecked: a bad default matters only where it is used. */
  readonly default?: Json;
}

export interface EnumType extends Named {
  readonly kind: "enum";
  readonly symbols: readonly string[];
  readonly default?: string;
}

export interface FixedType extends Named {
  readonly kind: "fixed";
  readonly size: number;
}

export interface ArrayType extends Annotations {
  readonly kind: "array";
  readonly items: AvroType;
}

export interface MapType extends Annotations {
  readonly kind: "map";
  readonly values: AvroType;
}

export interface UnionType {
  readonly kind: "union";
  readonly branches: readonly AvroType[];
}

export type TimestampName = `${"" | "local-"}timestamp-${"millis" | "micros" | "nanos"}`;

/** A decimal of Kafka Connect's may have a negative scale, and `Infinity` as its precision. */
export type LogicalType =
  | { readonly name: "decimal"; readonly precision: number; readonly scale: number }
  | {
      readonly name:
        | "big-decimal"
        | "uuid"
        | "date"
        | "duration"
        | "time-millis"
        | "time-micros"
        | TimestampName;
    };

/** JSON in which an integer that a number cannot hold exactly is a bigint. */
export type Json = null | boolean | number | bigint | string | Json[] | { [key: string]: Json };

export interface ParsedSchema {
  /** Plain JSON text with every property that the user gave. */
  readonly text: string;
  readonly root: AvroType;
}
