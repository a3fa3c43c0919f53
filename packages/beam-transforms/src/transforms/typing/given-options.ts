// The types in this folder work out what a transform takes and emits from `Given`: the type of its
// options as they were written. That is `any` if the caller names a type argument.
import type { Untyped } from "../options/common-options";

/** Has the compiler infer `Given` from the options, and asks nothing of them. */
export type Inferring<Given> = [Given] extends [never] ? Given : unknown;

/** The type of one option: `undefined` if it is left out, and `unknown` if nobody can tell. */
export type OptionOf<Given, Name extends string> = unknown extends Given
  ? unknown
  : Given extends unknown
    ? Name extends keyof Given
      ? Given[Name]
      : undefined
    : never;

/** The property of an element that holds the Avro part, if the options tell. */
export type FieldOf<Given> =
  OptionOf<Given, "field"> extends undefined
    ? "value"
    : OptionOf<Given, "field"> extends infer Field extends string
      ? string extends Field
        ? never
        : Field
      : never;

/** Whether the options surely say `retain: "original"`, and which property is replaced. */
export type RetainsOriginal<Given> = [FieldOf<Given>] extends [never]
  ? false
  : OptionOf<Given, "retain"> extends "original"
    ? true
    : false;

/** Only the options that bear on types, so that two transforms that differ in others have one type. */
export type Relevant<Given, Names extends string> = unknown extends Given
  ? Untyped
  : { [Name in Names]: OptionOf<Given, Name> };

/** Has the compiler compare two transforms by their members, and not by their options' types. */
export type ComparedByMembers<Given> = { [Name in keyof Given]-?: unknown } | object;

/** The options that bear on what a reader emits. */
export type ReadOption = "field" | "retain" | "plainKey" | "longs" | "schema";

/** The options that bear on what a writer emits. */
export type WriteOption = "field" | "retain" | "plainKey" | "onError";
