import type { Untyped } from "../options/common-options";
import type { FieldOf, OptionOf, RetainsOriginal } from "./given-options";
import type { HasMethods } from "./read-types";

/**
 * The field names that `avro-bridge types` has noted in a schema's type under `Mark`. Without such
 * a note it is `string`, as any field may then have a default or a logical type.
 */
export type Marked<Schema, Mark extends string> = Mark extends keyof Schema
  ? NonNullable<Schema[Mark]> extends readonly (infer Name)[]
    ? Name
    : string
  : string;

/** A `string` that is no literal, and so may be any symbol of an enum. */
export type AnyText = string & { readonly __anyText: true };

/** All that the encoder takes where the decoder gives `T`. `Name` is the field that holds it. */
export type Encodable<T, Schema = unknown, Name = Untyped> = unknown extends T
  ? unknown
  : | EncodableBranch<T, T, Schema, Name>
    | (null extends T
        ? { readonly [branch: string]: EncodableBranch<NonNullable<T>, T, Schema, Name> }
        : never);

/** {@link Encodable}, for one branch of `Union`. */
export type EncodableBranch<T, Union, Schema, Name> = T extends null | undefined
  ? null | undefined
  : T extends boolean
    ? boolean
    : T extends bigint | number
      ? bigint | number | Date | TextOfTime<Marked<Schema, "__logical">, Name>
      : T extends string
        ? string extends T
          ? string | (Name extends Marked<Schema, "__logical"> ? number | bigint | Date : never)
          : T | AnyText
        : T extends Date
          ? Date | number | bigint | string
          : T extends Uint8Array
            ? Uint8Array
            : T extends readonly (infer Item)[]
              ? readonly Encodable<Item, Schema, Name>[]
              : HasMethods<T> extends true
                ? T
                : string extends keyof T
                  ? | { readonly [key: string]: Encodable<T[keyof T], Schema, Name> }
                    | ReadonlyMap<string, Encodable<T[keyof T], Schema, Name>>
                  : | EncodableRecord<T, Schema, Marked<Schema, "__defaults">>
                    // The bare value of a wrapped union.
                    | ([NonNullable<Union>] extends [T]
                        ? never
                        : Encodable<T[keyof T], Schema, Name>);

/** A long takes ISO text only in a field that is known to have a logical type. */
export type TextOfTime<Logical, Name> = string extends Logical
  ? never
  : Name extends Logical
    ? string
    : never;

/** The fields that a record must have: those with no default that do not allow null. */
export type RequiredField<T, Defaults> = {
  [Name in keyof T]-?: Name extends Defaults ? never : null extends T[Name] ? never : Name;
}[keyof T];

/** {@link Encodable}, for a record. */
export type EncodableRecord<T, Schema, Defaults> = {
  readonly [Name in keyof T]?:
    Encodable<T[Name], Schema, Name> | (string extends Defaults ? null : never);
} & ([RequiredField<T, Defaults>] extends [never]
  ? unknown
  : { readonly [Name in RequiredField<T, Defaults>]: Encodable<T[Name], Schema, Name> });

/** `T`, with `any` for each part that the compiler knows too little of to refuse. */
export type Unrefuted<T> =
  Record<string, unknown> extends T
    ? unknown extends T[keyof T]
      ? Untyped
      : [keyof T] extends [never]
        ? Untyped
        : T
    : T extends string
      ? string extends T
        ? AnyText
        : T
      : T extends Date | Uint8Array | ((...args: never[]) => unknown)
        ? T
        : T extends readonly unknown[]
          ? { [Index in keyof T]: Unrefuted<T[Index]> }
          : HasMethods<T> extends true
            ? T
            : { [Name in keyof T]: Unrefuted<T[Name]> };

/** The elements that a writer with these options takes. One that handles bad records takes any. */
export type WriterInput<T, Given> = unknown extends T
  ? unknown
  : unknown extends Given
    ? T | Encodable<T> | null | { readonly value: T | Encodable<T> | null }
    : OptionOf<Given, "onError"> extends "fail" | undefined
      ? Holding<T | Encodable<T, OptionOf<Given, "schema">> | null, Given>
      : unknown;

/** A value itself, or an element with it in the property that the options name. */
export type Holding<Value, Given> = [OptionOf<Given, "field">, OptionOf<Given, "retain">] extends [
  undefined,
  "selected" | undefined,
]
  ? Value
  : [FieldOf<Given>] extends [never]
    ? unknown
    : [OptionOf<Given, "field">, RetainsOriginal<Given>] extends [undefined, false]
      ? unknown
      : FieldOf<Given> extends "key"
        ? { readonly key?: Value } | null
        : { readonly [Name in FieldOf<Given>]: Value } | null;

/** A payload whose schema's id travels in a header. */
export interface PayloadWithHeaders {
  /** The Avro body. */
  value: Buffer;
  /** The one header that holds the id. */
  headers: { key: string; value: Buffer }[];
}

/** A payload in the framing that the options name, or else in `Default`. */
export type Framed<Given, Default> =
  OptionOf<Given, "framing"> extends undefined
    ? Default
    : OptionOf<Given, "framing"> extends "header" | "content-type"
      ? PayloadWithHeaders
      : OptionOf<Given, "framing"> extends "prefix" | "preamble" | "single-object"
        ? Buffer
        : Untyped;

/** Bytes, unless the registry may be a property map that asks for a header. */
export type ConfluentPayload<Registry> = Registry extends string | { readonly url: unknown }
  ? Buffer
  : [Extract<"key.schema.id.serializer" | "value.schema.id.serializer", keyof Registry>] extends [
        never,
      ]
    ? unknown extends Registry
      ? Untyped
      : Buffer
    : Untyped;

/** What a writer is declared to emit. For a whole element, `apply` works out more from its input. */
export type Encoded<Payload, Given> =
  OptionOf<Given, "retain"> extends "selected" | undefined ? Payload : Untyped;

/** `null` if an element of type `In` may be written as a tombstone. */
export type TombstoneFrom<In, Given> = unknown extends In
  ? never
  : | (OptionOf<Given, "onError"> extends { readonly fallback: null } ? null : never)
    | ([OptionOf<Given, "field">, RetainsOriginal<Given>] extends [undefined, false]
        ? Extract<In, null>
        : In extends null
          ? null
          : NullIn<In[FieldOf<Given> & keyof In]>);

/** `null` if a known type allows it, or allows `undefined`. */
export type NullIn<T> = unknown extends T ? never : T extends null | undefined ? null : never;

/** The properties that a writer replaces in an element of type `In`. */
export type WrittenProperties<In, Payload, Given> = {
  [Name in FieldOf<Given>]: Buffer | TombstoneFrom<In, Given>;
} & (OptionOf<Given, "plainKey"> extends true ? { key: Buffer } : unknown) &
  ([Payload] extends [Buffer]
    ? unknown
    : "headers" extends keyof In
      ? unknown
      : Pick<PayloadWithHeaders, "headers">);
