import { type PCollection, PTransformClass, type PValue } from "apache-beam";

/**
 * The base of every Avro Bridge transform. Unlike the SDK's own, it can be applied twice in one
 * pipeline without `withName`, and `apply` keeps the type of its output.
 */
export abstract class Transform<
  Input extends PValue<unknown>,
  Output extends PValue<unknown>,
> extends PTransformClass<Input, Output> {
  /** Tells the compiler that this is one of ours, and what it gives. */
  declare protected readonly outputType: Output;

  /** Adds the transform's steps to the pipeline. `apply` calls it. */
  abstract override expand(input: Input): Output;
}

/** A transform made from a function. */
export function transformOf<Input extends PValue<unknown>, Output extends PValue<unknown>>(
  name: string | (() => string),
  expand: (input: Input) => Output,
): Transform<Input, Output> {
  return new (class extends Transform<Input, Output> {
    override expand(input: Input): Output {
      return expand(input);
    }
  })(name);
}

/** `PCollection.apply`, for a transform whose output only the caller knows the type of. */
export function applyTyped<Output>(input: PCollection<unknown>, transform: unknown): Output {
  return input.apply(transform as PTransformClass<PCollection<unknown>, void>) as Output;
}
