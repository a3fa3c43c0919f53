import { types } from "node:util";
import {
  checkOptions,
  invalidOption,
  isObject,
  option,
  type OptionRule,
} from "@avro-bridge/core-codec/internal/support";
import type { KafkaConfig } from "../config/kafka-config";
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

/** Which records of a topic to read. */
export interface RangeOptions extends SourceOptions {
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

/** Checked {@link SourceOptions}. */
export interface Source {
  readonly kafka: KafkaConfig;
  readonly topic: string;
  readonly partitions?: readonly number[];
  readonly committedOnly: boolean;
}

/** Checked {@link RangeOptions}. */
export interface ReadRequest extends Source {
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

export const rangeOptionRules = {
  ...sourceOptionRules,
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

/** For options that have passed {@link rangeOptionRules}. */
export function readRangeOptions(owner: string, options: RangeOptions): ReadRequest {
  if (types.isDate(options.from) && types.isDate(options.to) && options.from > options.to) {
    throw invalidOption(owner, '"from" is after "to"');
  }
  return {
    ...readSourceOptions(owner, options),
    from: positionOf(owner, options.from ?? "earliest"),
    to: positionOf(owner, options.to ?? "latest"),
  };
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
