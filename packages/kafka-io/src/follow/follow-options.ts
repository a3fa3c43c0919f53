import type { RunOptions } from "@avro-bridge/beam-transforms";
import { option } from "@avro-bridge/core-codec/internal/support";
import { dateRule, type ReaderOptions, readerOptionRules } from "../read/read-options";
import { countOrInfinity } from "../transforms/read-from-kafka";

/** Some offsets of one partition. */
export interface RoundRange {
  /** Set when the follower was given `topics`. */
  readonly topic?: string;
  /** The partition's number. */
  readonly partition: number;
  /** The first offset. */
  readonly start: bigint;
  /** The offset after the last. */
  readonly end: bigint;
}

/** One run of the pipeline that has succeeded, and whose offsets are committed. */
export interface FollowRound {
  /** What it read. Empty only in a round that has skipped, and found nothing to read after that. */
  readonly ranges: readonly RoundRange[];
  /** What `onDataLoss: "skip"` passed over just before. Set only if there was any. */
  readonly skipped?: readonly RoundRange[];
  /** The pipeline's counters. */
  readonly counters: Readonly<Record<string, number>>;
}

/** The options of `followKafka`. */
export interface FollowKafkaOptions extends ReaderOptions {
  /** The consumer group whose offsets mark the progress. Nothing else may use it on this topic. */
  readonly group: string;
  /**
   * Where a group that is new to the topic starts. Default `"earliest"`. A topic that comes to
   * match a pattern later is read from its beginning.
   */
  readonly from?: "earliest" | "latest" | Date;
  /** The runner of each round: what `runPipeline` takes. Default: the DirectRunner. */
  readonly run?: RunOptions | readonly string[];
  /** How long to wait after finding nothing new. Default 1,000. */
  readonly pollIntervalMs?: number;
  /** The most offsets of one partition in a round. Default 100,000; may be `Infinity`. */
  readonly offsetsPerRound?: number;
  /** Ends the following, once the round in progress has been committed. */
  readonly signal?: AbortSignal;
  /** Called after each commit; the next round waits for it. */
  readonly onRound?: (round: FollowRound) => void | Promise<void>;
}

export const followOptionRules = {
  ...readerOptionRules,
  group: option.required(option.text),
  from: option.either(option.oneOf("earliest", "latest"), dateRule),
  run: option.either(option.object, { expected: "an array of flags", accepts: Array.isArray }),
  pollIntervalMs: option.integer(1, 2 ** 31 - 1),
  offsetsPerRound: countOrInfinity,
  signal: {
    expected: "an AbortSignal",
    accepts: (value: unknown) => typeof (value as AbortSignal | null)?.aborted === "boolean",
  },
  onRound: { expected: "a function", accepts: (value: unknown) => typeof value === "function" },
};
