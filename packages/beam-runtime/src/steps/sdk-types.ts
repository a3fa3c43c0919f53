/* eslint-disable @typescript-eslint/no-explicit-any -- What cannot be known stays `any`, as in the SDK. */
// Overloads that come before the SDK's own, which lose the type of a collection's elements.
import type {
  Instant,
  PCollection,
  PTransform,
  PTransformClass,
  PValue,
  WindowedValue,
} from "apache-beam";
import type { Transform } from "../sdk/facade";
import type {
  CombinedRow,
  FieldName,
  GlobalGrouping,
  Group,
  Grouping,
  Known,
  RowColumn,
} from "./grouping-types";

/** What a `flatMap` function or a DoFn may return, at once or as a promise. */
export type StepOutputs<T> =
  | Iterable<T | PromiseLike<T>>
  | AsyncIterable<T>
  | void
  | PromiseLike<Iterable<T | PromiseLike<T>> | AsyncIterable<T> | void>;

/** A DoFn whose methods may be async. */
export interface AsyncDoFn<In, Out, Context = undefined> {
  /** Names the step. */
  beamName?: string;
  /** Called for each element, after the call for the one before has ended. */
  process: (element: In, context: Context) => StepOutputs<Out>;
  /** Called before a bundle's first element. */
  startBundle?: (context: Context) => unknown;
  /** Called after a bundle's last element. */
  finishBundle?: (context: Context) => StepOutputs<WindowedValue<Out>>;
}

/** What `apply` gives for a transform of the SDK's or of your own: one collection keeps its type. */
export type Applied<Output> = 0 extends 1 & Output
  ? any
  : [Output] extends [PCollection<infer T>]
    ? PCollection<Known<T>>
    : any;

declare module "apache-beam" {
  interface PCollection<T> {
    // Matches nothing. As the first, it tells a transform written in place the type of its input.
    apply<In>(
      this: PCollection<In>,
      transform: { beamName: never; expand(input: PCollection<In>): unknown },
    ): any;
    apply<Output extends PValue<unknown>>(transform: Transform<PCollection<T>, Output>): Output;
    // These take the element's type from `this`, as `T` here would make collections invariant.
    apply<In, Key>(
      this: PCollection<In>,
      transform: { groups: (element: In) => [Key, FieldName<In>] },
    ): PCollection<Group<In, Key>>;
    apply<In, Columns extends RowColumn>(
      this: PCollection<In>,
      transform: { rows: (element: In) => [Columns, FieldName<In>] },
    ): PCollection<CombinedRow<In, Columns>>;
    apply<In>(
      this: PCollection<In>,
      transform: PTransformClass<PCollection<In>, any> & { keyFn: unknown },
    ): any;
    apply<Output extends PValue<any>>(
      transform: (input: PCollection<T>, pipeline: any, proto: any) => Output,
    ): Applied<Output>;
    apply<Output extends PValue<any>>(
      transform: PTransform<PCollection<T>, Output>,
    ): Applied<Output>;

    /** One output for each element. An async function is awaited, one element at a time. */
    map<Output>(fn: (element: T) => Output | PromiseLike<Output>): PCollection<Output>;
    map<Output, Context>(
      fn: (element: T, context: Context) => Output | PromiseLike<Output>,
      context?: Context,
    ): PCollection<Output>;

    /** Any number of outputs for each element. The function may be async, or an async generator. */
    flatMap<Output>(fn: (element: T) => StepOutputs<Output>): PCollection<Output>;
    flatMap<Output, Context>(
      fn: (element: T, context: Context) => StepOutputs<Output>,
      context?: Context,
    ): PCollection<Output>;

    /** The elements for which the function gives a truthy value. A type guard narrows them. */
    filter<Kept extends T>(fn: (element: T) => element is Kept): PCollection<Kept>;
    filter(fn: (element: T) => unknown): PCollection<T>;
    filter<Kept extends T, Context>(
      fn: (element: T, context: Context) => element is Kept,
      context?: Context,
    ): PCollection<Kept>;
    filter<Context>(
      fn: (element: T, context: Context) => unknown,
      context?: Context,
    ): PCollection<T>;
  }

  /* eslint-disable @typescript-eslint/no-unused-vars */
  // `_Key` is where the SDK has the type of the key, for calls that spell their types out.
  function groupBy<T = never, _Key = unknown, Field extends string = never>(
    field: Field,
    keyName?: string,
  ): Grouping<unknown, Field, [Field, Field], T>;
  function groupBy<T = never, _Key = unknown, const Fields extends readonly string[] = never>(
    fields: Fields,
    keyName?: string,
  ): Grouping<unknown, Fields, { [Field in Fields[number]]: [Field, Field] }[Fields[number]], T>;
  function groupBy<T = any, Key = unknown, Name extends string = "key">(
    keyOf: (element: T) => Key,
    keyName?: Name,
  ): Grouping<0 extends 1 & T ? unknown : T, { computed: Key }, [Name, { computed: Key }], T>;

  function groupGlobally<T>(): GlobalGrouping<T>;

  /** Sets each element's event time to a `Date`, or to milliseconds since 1970. */
  function assignTimestamps<T = any>(
    timeOf: (element: Known<T>, previous: any) => EventTime | PromiseLike<EventTime>,
  ): PTransform<PCollection<T>, PCollection<T>>;

  function parDo<In, Out, Context extends object | undefined = undefined>(
    doFn: AsyncDoFn<In, Out, Context>,
    context?: Context,
  ): PTransform<PCollection<In>, PCollection<Out>>;
}

/** A time that `assignTimestamps` takes. Numbers and bigints are milliseconds since 1970. */
export type EventTime = Date | number | bigint | Instant;
