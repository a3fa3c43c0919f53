import type { Retain, Untyped } from "../options/common-options";
import type { FieldOf, OptionOf, RetainsOriginal } from "./given-options";

/** `T` as `longs: "number"` gives it. */
export type WithNumbers<T> = unknown extends T
  ? T
  : T extends bigint
    ? number
    : T extends readonly unknown[]
      ? { [Index in keyof T]: WithNumbers<T[Index]> }
      : T extends object
        ? HasMethods<T> extends true
          ? T
          : { [Name in keyof T]: WithNumbers<T[Name]> }
        : T;

/** Tells dates, bytes and what a converter gives from records and maps. */
export type HasMethods<T> = true extends {
  [Name in keyof T]: 0 extends 1 & T[Name]
    ? false
    : T[Name] extends (...args: never[]) => unknown
      ? true
      : false;
}[keyof T]
  ? true
  : false;

/** A value of the schema's type `T`, as these options decode it. */
export type DecodedValue<T, Given> = OptionOf<Given, "longs"> extends "number" ? WithNumbers<T> : T;

/** What a reader is declared to emit. For a whole element, `apply` works out more from its input. */
export type Decoded<T, R extends Retain, Given> = [R] extends ["original"]
  ? Untyped
  : DecodedValue<T, Given>;

/** The properties that a reader replaces in each element. `Missing` is `null`, or `never`. */
export type ReadProperties<Value, Given, Missing> = {
  [Name in FieldOf<Given>]: Value;
} & (OptionOf<Given, "plainKey"> extends true ? { key: string | Missing } : unknown);

/** What a reader emits for a tombstone too. A type argument may name a whole message. */
export type OrTombstone<Emitted, Given> = unknown extends Given
  ? [Emitted] extends [{ value: infer Value }]
    ? "headers" extends keyof Emitted
      ? Omit<Emitted, "value"> & { value: Value | null }
      : Emitted | null
    : Emitted | null
  : Emitted | null;

/** The record of one full name, as far as the types of the schemas tell. */
export type RecordNamed<Name, Value, Given> = [
  WrappedIn<Value, Name> | DecodedValue<ValueNamed<OptionOf<Given, "schema">, Name>, Given>,
] extends [infer Found]
  ? [Found] extends [never]
    ? Untyped
    : Found
  : never;

/** The record that a member of a wrapped union holds under its name. */
export type WrappedIn<Value, Name> = unknown extends Value
  ? never
  : Value extends object
    ? [keyof Value] extends [Name]
      ? Value[keyof Value]
      : never
    : never;

/** The type of that one of some generated schemas which has this name. */
export type ValueNamed<Schemas, Name> = Schemas extends readonly (infer Each)[]
  ? ValueNamed<Each, Name>
  : "__name" extends keyof Schemas
    ? Schemas extends { readonly __name?: Name; readonly __value?: infer Value }
      ? Value
      : never
    : never;

/** How `apply` types a reader's outputs: `Outputs` holds only the properties that are replaced. */
export type ReadTyping<Outputs, Given, Exact> =
  RetainsOriginal<Given> extends true ? { replaces: Outputs; exact: Exact } : undefined;
