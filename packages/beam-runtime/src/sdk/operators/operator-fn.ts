import { parDo, type PCollection, type WindowedValue, withName } from "apache-beam";
import type { PTransform } from "apache-beam/proto/beam_runner_api";
import type {
  IOperator,
  OperatorContext,
  ProcessResult,
  Receiver,
} from "apache-beam/worker/operators";
import { applyTyped } from "../transform";

export type Element = WindowedValue<unknown>;

/** Where in a bundle's graph an operator runs. */
export interface Place {
  readonly transformId: string;
  readonly transform: PTransform;
  readonly context: OperatorContext;
  /** Takes the operator's outputs. */
  readonly receiver: Receiver;
}

/** A DoFn that can bring its own operator, to see whole elements and to hold some back. */
export abstract class OperatorFn {
  /** Called on the worker. With no operator, the SDK's own calls the DoFn's `process`. */
  abstract createOperator(place: Place): IOperator | undefined;
}

/** What runs one step on a worker. It lasts for many bundles, one after another. */
export abstract class Operator implements IOperator {
  readonly transformId: string;
  protected readonly receiver: Receiver;

  constructor({ transformId, receiver }: Place) {
    this.transformId = transformId;
    this.receiver = receiver;
  }

  abstract process(element: Element): ProcessResult;

  async startBundle(): Promise<void> {}

  async finishBundle(): Promise<void> {}

  /** Called when any step has failed the bundle, before the failure is reported. */
  async abandonBundle(): Promise<void> {}
}

/** Adds a step that runs a DoFn of a registered class. */
export function applyStep<Out>(
  input: PCollection<unknown>,
  name: string,
  doFn: object,
  context?: object,
): PCollection<Out> {
  return applyTyped(input, withName(name, parDo(doFn as { process(): void }, context)));
}

export function withValue({ windows, pane, timestamp }: Element, value: unknown): Element {
  return { value, windows, pane, timestamp };
}

/** Query builders and promise libraries make these too, and `await` takes them all. */
export function isThenable(value: unknown): value is PromiseLike<unknown> {
  return (
    typeof value === "object" &&
    value !== null &&
    typeof (value as PromiseLike<unknown>).then === "function"
  );
}

/** Goes on with a promise's value, and settles when the step that takes it is ready for more. */
export function after<T>(
  promise: PromiseLike<T>,
  next: (value: T) => ProcessResult,
): Promise<void> {
  return Promise.resolve(promise).then((value) => next(value) ?? undefined);
}
