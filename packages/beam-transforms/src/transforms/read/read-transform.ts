import { applyDoFn, splitByTag, Transform, transformOf } from "@avro-bridge/beam-runtime/internal";
import type { Schema } from "@avro-bridge/core-codec";
import { invalidOption, option } from "@avro-bridge/core-codec/internal/support";
import type { PCollection } from "apache-beam";
import { DEAD_LETTER_TAG, OUTPUT_TAG, refuseTwoFailureModes } from "../failure-mode";
import type { DeadLetter, WithDeadLetters } from "../message";
import type { Untyped } from "../options/common-options";
import type { Setup } from "../setup";
import { DecodeFn, type DecodePlan } from "./decode-fn";
import { prepareRead } from "./read-plan";
import { recordTag } from "./record-routing";

/** One collection for each record name, and `other` for the remaining records and tombstones. */
export type ByRecordName<Records> = { [Name in keyof Records]: PCollection<Records[Name]> } & {
  other: PCollection<Untyped>;
};

/** A reader that sorts records by their type. */
export interface RecordSplitter<Records> extends Transform<
  PCollection<unknown>,
  ByRecordName<Records>
> {
  /** Adds the output `deadLetters`, for elements that cannot be decoded. */
  withDeadLetters(): Transform<
    PCollection<unknown>,
    ByRecordName<Records> & { deadLetters: PCollection<DeadLetter> }
  >;
}

/**
 * What `FromAvro`, `FromConfluentAvro` and `FromAzureAvro` share. They take bounded and unbounded
 * input, emit exactly one element for each, and keep timestamps and windows.
 */
export abstract class ReadTransform<Out> extends Transform<PCollection<unknown>, PCollection<Out>> {
  // Truly private, so that printing a transform shows no registry credential.
  readonly #setup: Setup;
  readonly #plan: () => DecodePlan;

  /** @internal */
  protected constructor(setup: Setup, writerSchema?: Schema) {
    super(setup.owner);
    this.#setup = setup;
    this.#plan = prepareRead(setup, writerSchema);
  }

  /** Adds the transform's steps to the pipeline. `apply` calls it. */
  override expand(input: PCollection<unknown>): PCollection<Out> {
    return applyDoFn(input, "Decode", new DecodeFn(this.#plan())) as PCollection<Out>;
  }

  /** Sends elements that cannot be decoded to a second output. A registry outage still fails. */
  withDeadLetters(): Transform<PCollection<unknown>, WithDeadLetters<Out>> {
    return this.#splitting([], "output", true);
  }

  /**
   * Gives each named record type a collection of its own. The records of a top-level union arrive
   * unwrapped. The type argument maps each full name to its type.
   */
  byRecordName<Records extends object = never, Name extends string = keyof Records & string>(
    names: readonly Name[],
  ): RecordSplitter<[Records] extends [never] ? Record<Name, Untyped> : Records> {
    checkRecordNames(this.#setup.owner, names);
    return Object.assign(this.#splitting<never>(names, "other", false), {
      withDeadLetters: () => this.#splitting<never>(names, "other", true),
    });
  }

  #splitting<Outputs extends Record<string, PCollection<Untyped>>>(
    recordNames: readonly string[],
    nameOfRest: string,
    deadLetters: boolean,
  ): Transform<PCollection<unknown>, Outputs> {
    if (deadLetters) refuseTwoFailureModes(this.#setup);
    const tags = new Map(recordNames.map((name, index) => [name, recordTag(index)]));
    tags.set(nameOfRest, OUTPUT_TAG);
    if (deadLetters) tags.set("deadLetters", DEAD_LETTER_TAG);

    return transformOf(this.beamName, (input: PCollection<unknown>) => {
      const plan = this.#plan();
      const failure = deadLetters ? ({ kind: "dead-letter" } as const) : plan.failure;
      const tagged = applyDoFn(input, "Decode", new DecodeFn({ ...plan, failure, recordNames }));
      const outputs = splitByTag(tagged, [...tags.values()]);
      return Object.fromEntries([...tags].map(([name, tag]) => [name, outputs[tag]])) as Outputs;
    });
  }
}

function checkRecordNames(owner: string, names: unknown): void {
  if (!Array.isArray(names) || names.length === 0 || !names.every(option.text.accepts)) {
    throw invalidOption(owner, 'byRecordName takes a list of full names, such as ["shop.Paid"]');
  }
  const taken = new Set(["other", "deadLetters"]);
  for (const name of names as string[]) {
    if (taken.has(name))
      throw invalidOption(owner, `byRecordName would have two outputs named "${name}"`);
    taken.add(name);
  }
}
