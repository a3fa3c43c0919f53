import { randomInt } from "node:crypto";
import type { Bundle } from "@avro-bridge/beam-runtime/internal";
import { invalidOption } from "@avro-bridge/core-codec/internal/support";
import type { IntervalWindow, Window } from "apache-beam";
import { COUNTERS } from "../../transforms/counters";
import { OUTPUT_TAG, recover } from "../../transforms/failure-mode";
import { checkSubfolder, type TimeSpan, timeSpanOf, windowLabel } from "./output-names";
import { encodersOf, workerOptions, type WritePlan } from "./write-plan";

/** The shards of one folder and window. */
export interface FileSet {
  /** What their keys start with, after the output's folder: `day=1/orders-<window>`. */
  readonly name: string;
  /** That of its first record. */
  readonly window: Window;
}

/** Adds a record to a shard. One that does not fit throws, and adds nothing. */
type AddRecord = (set: FileSet, shard: number, record: unknown) => void;

function noWindow(): never {
  throw invalidOption(
    "WriteToAvroFiles",
    '"folder" uses the window, but the records are not in fixed or sliding windows',
  );
}
const NO_SPAN = Object.defineProperties(
  {},
  { start: { get: noWindow }, end: { get: noWindow } },
) as TimeSpan;

/** Deals a bundle's records out to folders, windows and shards, and applies the failure mode. */
export class RecordDealer {
  private readonly sets = new Map<string, FileSet & { shard: number }>();
  private readonly folder: ((record: unknown, window: TimeSpan) => unknown) | undefined;
  private readonly encoded: { count: number };
  /** Neighbouring records mostly share a window. */
  private last = { start: NaN, end: NaN, stem: "" };

  constructor(
    private readonly plan: WritePlan,
    private readonly bundle: Bundle,
    private readonly add: AddRecord,
  ) {
    this.folder = workerOptions(plan.options).folder;
    this.encoded = bundle.counter(COUNTERS.encoded);
  }

  /** Gives the record's dead letter, if it is one. */
  process(record: unknown): unknown[] | undefined {
    try {
      this.deal(record);
      this.encoded.count++;
      return undefined;
    } catch (error) {
      const letter = recover(this.plan.failure, record, error, (substitute) =>
        this.deal(substitute),
      );
      this.bundle.counter(COUNTERS.encodeFailures).count++;
      return letter === undefined ? undefined : [letter];
    }
  }

  /** An output that is not a dead letter. */
  tagged(output: unknown): unknown {
    return this.plan.failure.kind === "dead-letter" ? { [OUTPUT_TAG]: output } : output;
  }

  private deal(record: unknown): void {
    const { shards = 1, perWindow, path } = this.plan;
    const stem = perWindow ? this.windowStem() : path.stem;
    const name = this.folder ? this.subfolderOf(record, this.folder) + stem : stem;
    let set = this.sets.get(name);
    if (!set) {
      // If every bundle began with the first shard, small bundles would fill only that one.
      set = { name, window: this.bundle.window(), shard: randomInt(shards) };
      this.sets.set(name, set);
    }
    this.add(set, set.shard, record);
    set.shard = (set.shard + 1) % shards;
  }

  private windowStem(): string {
    const window = this.bundle.window() as IntervalWindow;
    const [start, end] = [window.start.toNumber(), window.end.toNumber()];
    if (start !== this.last.start || end !== this.last.end) {
      this.last = { start, end, stem: this.plan.path.stem + windowLabel(timeSpanOf(window)) };
    }
    return this.last.stem;
  }

  private subfolderOf(record: unknown, folder: NonNullable<typeof this.folder>): string {
    const span = this.plan.windowed ? timeSpanOf(this.bundle.window() as IntervalWindow) : NO_SPAN;
    try {
      return checkSubfolder(folder(record, span));
    } catch (error) {
      // If the record does not fit the schema, that is the cause, and its error says more.
      encodersOf(this.plan)().write(record);
      throw error;
    }
  }
}
