import { types } from "node:util";
import {
  checkOptions,
  invalidOption,
  isObject,
  option,
  type OptionRule,
} from "@avro-bridge/core-codec/internal/support";
import type { KafkaConfig } from "../config/kafka-config";
import { readKafkaInput } from "../config/read-kafka-input";
import { readTopicOptions, type TopicOptions, topicOptionRules } from "../config/topic-options";

/** An offset for each partition that is read, by partition number: `{ 0: 42n, 1: 0n }`. */
export type PartitionOffsets = Readonly<Record<number, bigint | number>>;

/** What every way of reading a topic takes. */
export interface SourceOptions extends TopicOptions {
  /** The partitions to read. Default: all. */
  readonly partitions?: readonly number[];
  /**
   * `"read_committed"` (default) leaves out aborted transactions, and ends before the first open
   * one. `"read_uncommitted"` reads them all.
   */
  readonly isolation?: "read_committed" | "read_uncommitted";
}

/** What `ReadFromKafka` and `followKafka` both take. */
export interface ReaderOptions extends SourceOptions {
  /**
   * In place of `topic`: several names, or a pattern. A pattern may match any part of a name, so
   * anchor it, as in `/^orders-/`. Kafka's internal topics never match.
   */
  readonly topics?: readonly string[] | RegExp;
  /**
   * What to do when retention has removed records that were still to be read. `"fail"` (default)
   * is the error `OFFSET_OUT_OF_RANGE`. `"skip"` goes on from the oldest record kept, with a
   * warning that names the offsets, which it also adds to the counter `kafka.skipped`.
   */
  readonly onDataLoss?: "fail" | "skip";
}

/** Which records of a topic to read. */
export interface RangeOptions extends ReaderOptions {
  /**
   * The first record to read: `"earliest"` (default), the first at or after a time, given offsets,
   * or those that a consumer group has committed (the earliest, where it has none).
   */
  readonly from?:
    "earliest" | Date | { readonly offsets: PartitionOffsets } | { readonly group: string };
  /**
   * The first record not to read: `"latest"` (default), which is the end as of the start of the
   * read, the first at or after a time, or given offsets.
   */
  readonly to?: "latest" | Date | { readonly offsets: PartitionOffsets };
}

export type Position =
  | { readonly kind: "earliest" | "latest" }
  | { readonly kind: "time"; readonly time: number }
  | { readonly kind: "offsets"; readonly offsets: ReadonlyMap<number, number> }
  | { readonly kind: "group"; readonly group: string };

/** A name, several, or a pattern. */
export type Topics = string | readonly string[] | RegExp;

/** Checked {@link SourceOptions} or {@link ReaderOptions}. */
export interface Source<Chosen extends Topics = string> {
  readonly kafka: KafkaConfig;
  readonly topic: Chosen;
  readonly partitions?: readonly number[];
  readonly committedOnly: boolean;
  /** Unset for a reader that has no such option. */
  readonly skipRemoved?: boolean;
}

/** Checked {@link RangeOptions}. */
export interface ReadRequest<Chosen extends Topics = string> extends Source<Chosen> {
  readonly from: Position;
  readonly to: Position;
}

const isIndex = (value: unknown): boolean => Number.isSafeInteger(value) && (value as number) >= 0;

export const dateRule: OptionRule = {
  expected: "a Date since 1970",
  accepts: (value) => types.isDate(value) && value.getTime() >= 0,
};

const onlyProperty = (name: string): OptionRule => ({
  expected: `{ ${name} }`,
  accepts: (value) => isObject(value) && Object.keys(value).join() === name && !!value[name],
});

export const sourceOptionRules = {
  ...topicOptionRules,
  partitions: {
    expected: "a non-empty array of partition numbers",
    accepts: (value: unknown) => Array.isArray(value) && value.length > 0 && value.every(isIndex),
  },
  isolation: option.oneOf("read_committed", "read_uncommitted"),
};

export const readerOptionRules = {
  ...sourceOptionRules,
  topic: {
    ...topicOptionRules.topic,
    expected: `${topicOptionRules.topic.expected} (for several, or a pattern, use "topics")`,
  },
  topics: {
    expected: "a non-empty array of topic names, or a RegExp",
    accepts: (value: unknown) =>
      types.isRegExp(value) ||
      (Array.isArray(value) && value.length > 0 && value.every(topicOptionRules.topic.accepts)),
  },
  onDataLoss: option.oneOf("fail", "skip"),
};

export const rangeOptionRules = {
  ...readerOptionRules,
  from: option.either(
    option.oneOf("earliest"),
    dateRule,
    onlyProperty("offsets"),
    onlyProperty("group"),
  ),
  to: option.either(option.oneOf("latest"), dateRule, onlyProperty("offsets")),
};

/** For options that have passed {@link sourceOptionRules}. */
export function readSourceOptions(owner: string, options: SourceOptions): Source {
  return {
    ...readTopicOptions(owner, options),
    partitions: options.partitions && [...new Set(options.partitions)],
    committedOnly: options.isolation !== "read_uncommitted",
  };
}

/** For options that have passed {@link readerOptionRules}. */
export function readReaderOptions(owner: string, options: ReaderOptions): Source<Topics> {
  const { topics, isolation, onDataLoss } = options;
  const skipRemoved = onDataLoss === "skip";
  if (topics === undefined) return { ...readSourceOptions(owner, options), skipRemoved };
  if (options.topic !== undefined) throw invalidOption(owner, 'give "topic" or "topics", not both');
  if (options.partitions) throw needsOneTopic(owner, "partitions");
  return {
    kafka: readKafkaInput(options.kafka),
    topic: types.isRegExp(topics) ? topics : [...new Set(topics)],
    committedOnly: isolation !== "read_uncommitted",
    skipRemoved,
  };
}

/** For options that have passed {@link rangeOptionRules}. */
export function readRangeOptions(owner: string, options: RangeOptions): ReadRequest<Topics> {
  if (types.isDate(options.from) && types.isDate(options.to) && options.from > options.to) {
    throw invalidOption(owner, '"from" is after "to"');
  }
  const from = positionOf(owner, options.from ?? "earliest");
  const to = positionOf(owner, options.to ?? "latest");
  if (options.topics && [from.kind, to.kind].includes("offsets")) {
    throw needsOneTopic(owner, "offsets");
  }
  return { ...readReaderOptions(owner, options), from, to };
}

function needsOneTopic(owner: string, name: string): Error {
  return invalidOption(
    owner,
    `"${name}" are those of one topic, so they need "topic", not "topics"`,
  );
}

export function positionOf(
  owner: string,
  given: NonNullable<RangeOptions["from"] | RangeOptions["to"]>,
): Position {
  if (typeof given === "string") return { kind: given };
  if (types.isDate(given)) return { kind: "time", time: given.getTime() };
  if ("group" in given) {
    checkOptions(owner, given, { group: option.text });
    return { kind: "group", group: given.group };
  }
  const entries = Object.entries(given.offsets).map(([partition, offset]): [number, number] => {
    const exact = typeof offset === "bigint" ? Number(offset) : offset;
    if (/^\d+$/.test(partition) && isIndex(exact)) return [Number(partition), exact];
    throw invalidOption(owner, `"offsets" must map partition numbers to offsets of at least 0`);
  });
  return { kind: "offsets", offsets: new Map(entries) };
}
