// The types in this folder work out what a transform takes and emits from `Given`: the type of its
// options as they were written. That is `unknown` if the caller names a type argument.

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
