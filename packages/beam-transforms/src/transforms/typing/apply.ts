// What a transform emits may depend on the collection that it is applied to, which only `apply` sees.
import type { PCollection } from "apache-beam";
import type { Untyped } from "../options/common-options";
import type { RetainsOriginal } from "./given-options";
import type { Encoded, TombstoneFrom, Unrefuted, WrittenProperties } from "./write-types";

/** Tells `apply` more than a transform's declared output can. */
export interface Typed<Typing> {
  /** For the compiler only: absent at run time. */
  readonly __typing: Typing;
}

/** How `apply` types a writer. */
export interface WriteTyping<Takes, Payload, Given, Others> {
  /** The elements that fit. */
  takes: Takes;
  /** One encoded value. */
  payload: Payload;
  /** The options. */
  given: Given;
  /** What is emitted beside `output`, if there are several outputs. */
  others: Others;
}

/** `T` with no null or missing part. A message's properties have this type unless it is exact. */
export type Present<T> = {
  [Name in keyof T]-?: NonNullable<T[Name]> extends readonly (infer Item)[]
    ? Name extends "headers"
      ? Present<Item>[]
      : NonNullable<T[Name]>
    : unknown extends T[Name]
      ? Untyped
      : NonNullable<T[Name]>;
};

/** The properties of an element of type `In` that a transform passes on. */
export type Kept<In, Replaced extends PropertyKey, Exact> = [keyof NonNullable<In>] extends [never]
  ? Record<string, Untyped>
  : 0 extends 1 & In
    ? Record<string, Untyped>
    : In extends null | undefined
      ? never
      : In extends Uint8Array
        ? unknown
        : Exact extends true
          ? Omit<In, Replaced>
          : Present<Omit<In, Replaced>>;

/** An element of type `In` with some properties replaced. */
export type Retained<In, Properties, Exact> = 0 extends 1 & Properties
  ? Untyped
  : Properties & Kept<In, keyof Properties, Exact>;

/** A reader's outputs, where each element is one of type `In` with some properties replaced. */
export type ReadOutputs<In, Outputs, Exact> =
  Outputs extends PCollection<infer Properties>
    ? PCollection<Retained<In, Properties, Exact>>
    : {
        [Name in keyof Outputs]: Name extends "deadLetters"
          ? Outputs[Name]
          : ReadOutputs<In, Outputs[Name], Exact>;
      };

/** What a writer makes of an element of type `In`. */
export type WrittenElement<In, Payload, Given> =
  RetainsOriginal<Given> extends true
    ? Retained<In, WrittenProperties<In, Payload, Given>, false>
    : Encoded<Payload, Given> | TombstoneFrom<In, Given>;

/** A writer's outputs. */
export type WriteOutputs<In, Payload, Given, Others> = Others extends undefined
  ? PCollection<WrittenElement<In, Payload, Given>>
  : { output: PCollection<WrittenElement<In, Payload, Given>> } & Others;

/** `T` if it is an object, but no map, which would pass for a record of any fields. */
export type RecordIn<T> = T extends object ? (string extends keyof T ? never : T) : never;

/** Asks nothing of a writer if the elements may fit it, and else what no writer has. */
export type Fitting<In, Takes, Given> = unknown extends Takes
  ? unknown
  : [Unrefuted<In>] extends [Takes]
    ? unknown
    : // The options are not known, so `field` may name any property.
      unknown extends Given
      ? [Extract<Unrefuted<RecordIn<In[keyof In]>>, Takes>] extends [never]
        ? { error: "the elements do not fit the writer's schema" }
        : unknown
      : { error: "the elements do not fit the writer's schema" };

declare module "apache-beam" {
  // eslint-disable-next-line @typescript-eslint/no-unused-vars
  interface PCollection<T> {
    // Matches nothing. Only the first overload tells a transform that is written in place the type
    // of its input, and those here come before the runtime's, so this repeats the first of those.
    apply<In>(
      this: PCollection<In>,
      transform: { beamName: never; expand(input: PCollection<In>): unknown },
    ): Untyped;
    apply<In, Outputs, Exact>(
      this: PCollection<In>,
      reader: Typed<{ replaces: Outputs; exact: Exact }>,
    ): ReadOutputs<In, Outputs, Exact>;
    apply<In, Takes, Payload, Given, Others>(
      this: PCollection<In>,
      writer: Typed<WriteTyping<Takes, Payload, Given, Others>> &
        NoInfer<Fitting<In, Takes, Given>>,
    ): WriteOutputs<In, Payload, Given, Others>;
  }
}
