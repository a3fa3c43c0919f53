/* eslint-disable @typescript-eslint/no-explicit-any -- What cannot be known stays `any`, as in the SDK. */
// `groupBy("customer")` is called before the compiler knows the collection. So its type only notes
// what was asked for, and `apply` checks that against the elements and works out the result.
import type { CombineFn, GroupBy, KV, PCollection, PTransformClass } from "apache-beam";

/** `T`, or `any` if nothing is known of its fields. */
export type Known<T> = object extends T ? any : T;

/** The names of the fields of `T`, or of any member if it is a union. */
export type FieldName<T> = object extends T
  ? string
  : T extends readonly unknown[]
    ? keyof T | `${number}`
    : T extends null | undefined
      ? never
      : keyof T | `${keyof T & number}`;

/** What a `Source` takes from a `T`. It is a field's name, a list of them, or `{ computed }`. */
export type Picked<T, Source> = Source extends { computed: infer Value }
  ? Known<Value>
  : Source extends readonly unknown[]
    ? { -readonly [I in keyof Source]: Picked<T, Source[I]> }
    : string extends Source
      ? any
      : T extends null | undefined
        ? never
        : Source extends keyof T
          ? Known<T[Source]>
          : Source extends FieldName<T>
            ? any
            : undefined;

/** The fields that a `Source` names, where they are known while compiling. */
export type FieldsOf<Source> = Source extends readonly (infer Name)[]
  ? FieldsOf<Name>
  : Source extends string
    ? string extends Source
      ? never
      : Source
    : never;

/** What an aggregate makes of values of type `Value`. A null comes only from nulls. */
export type Aggregated<Name, Value> = 0 extends 1 & Value
  ? any
  : Value extends null | undefined
    ? null
    : Name extends "min" | "max"
      ? Value
      : Value extends bigint
        ? Name extends "mean"
          ? number
          : bigint
        : Value extends number
          ? number
          : Value extends string
            ? string
            : Value;

/** What a combiner makes of values of type `Value`. */
export type Combined<Combiner, Value> = 0 extends 1 & Combiner
  ? any
  : Combiner extends { aggregate: infer Name }
    ? Name extends "count"
      ? number
      : Aggregated<Name, Value>
    : Combiner extends (...values: any[]) => infer Output
      ? Known<Output>
      : Combiner extends CombineFn<infer Input, infer Accumulator, infer Output>
        ? // The SDK declares its sum and mean for numbers, and they take more.
          [Input | Output, Extract<Value, bigint | string | Date>] extends [number, infer Other]
          ? 0 extends 1 & (Input | Output | Value)
            ? Known<Output>
            : [Other] extends [never]
              ? Output
              : Aggregated<Accumulator extends number ? "sum" : "mean", Other>
          : Known<Output>
        : any;

/** One property of the rows that `combining` makes. A part of the key has no combiner. */
export type RowColumn = readonly [name: string, source: unknown, combiner?: unknown];

/** The rows that `combining` makes from elements of type `T`. */
export type CombinedRow<T, Columns extends RowColumn> = string extends Columns[0]
  ? any
  : {
      [Column in Columns as Column[0]]: Column extends readonly [string, unknown, infer Combiner]
        ? Combined<Combiner, Picked<T, Column[1]>>
        : Picked<T, Column[1]>;
    };

/** Has the `combining` method, which adds a column to the rows. */
export interface Combinable<Input, Columns extends RowColumn> {
  /** Combines one field of each group's elements into the property `resultName`. */
  combining<Field extends string, Combiner extends AnyCombiner, Name extends string, T = never>(
    field: Field,
    combiner: Combiner,
    resultName: Name,
  ): Combining<Input, Columns | [Name, Field, Combiner], T>;
  /** Combines what a function picks from each element into the property `resultName`. */
  combining<Value, Combiner extends AnyCombiner, Name extends string, T = Known<Input>>(
    pick: (element: T) => Value,
    combiner: Combiner,
    resultName: Name,
  ): Combining<
    Input & (0 extends 1 & T ? unknown : T),
    Columns | [Name, { computed: Value }, Combiner],
    T
  >;
  /** For a call that names the type of the values. */
  // eslint-disable-next-line @typescript-eslint/no-unused-vars -- The SDK's has two.
  combining<Value, _Output = unknown>(
    pick: string | ((element: any) => Value),
    combiner: AnyCombiner,
    resultName: string,
  ): Combining<Input, Columns | [string, string], never>;
}

/** A `CombineFn`, or a function that makes one value of two. */
export type AnyCombiner = CombineFn<any, any, any> | ((a: any, b: any) => any);

/**
 * The collections that have these fields, so that the SDK's own `apply` refuses a misspelt one too.
 * `T` is the type of element that the surrounding code expects, if it expects one.
 */
export type WithFields<Fields extends string, T> =
  PCollection<Record<Fields, unknown>> | PCollection<[Fields] extends [FieldName<T>] ? T : never>;

/** What `groupBy` returns. `Input` is the type of element that its function takes. */
export interface Grouping<Input, Key, Columns extends RowColumn, T>
  extends
    Omit<GroupBy<any, any>, "combining" | keyof PTransformClass<any, any>>,
    PTransformClass<any, any>,
    Combinable<Input, Columns> {
  /** For the compiler only. */
  readonly groups: (element: Input) => [Key, FieldsOf<Key>];
  /** Adds the transform's steps to the pipeline. `apply` calls it. */
  expand(
    input: [FieldsOf<Key>] extends [never] ? PCollection<T> : WithFields<FieldsOf<Key>, T>,
  ): any;
}

/** What `combining` returns. `Input` is the type of element that its functions take. */
export interface Combining<Input, Columns extends RowColumn, T>
  extends
    Omit<ReturnType<GroupBy<any, any>["combining"]>, "combining" | keyof PTransformClass<any, any>>,
    PTransformClass<any, any>,
    Combinable<Input, Columns> {
  /** For the compiler only. */
  readonly rows: (element: Input) => [Columns, FieldsOf<Columns[1]>];
  /** Adds the transform's steps to the pipeline. `apply` calls it. */
  expand(
    input: [FieldsOf<Columns[1]>] extends [never]
      ? PCollection<T>
      : WithFields<FieldsOf<Columns[1]>, T>,
  ): any;
}

/** What `groupGlobally` returns. */
export interface GlobalGrouping<T>
  extends PTransformClass<PCollection<T>, PCollection<Known<T>[]>>, Combinable<unknown, never> {}

/** One group of a `groupBy`. */
export type Group<T, Key> = KV<Picked<T, Key>, Known<T>[]>;
