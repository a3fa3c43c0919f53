import { option } from "@avro-bridge/core-codec/internal/support";
import { readTopicOptions, type TopicOptions, topicOptionRules } from "../config/topic-options";
import type { Destination } from "./destination";

/** Where to write, and how. */
export interface WriteToKafkaOptions extends TopicOptions {
  /** How batches are compressed. Default `"none"`. Event Hubs takes at most `"gzip"`. */
  readonly compression?: "none" | "gzip" | "snappy" | "lz4" | "zstd";
  /**
   * Asks the broker to make the topic, with its defaults, if it is missing. The broker needs
   * `auto.create.topics.enable`. Default false, so that a misspelt topic is an error.
   */
  readonly autoCreateTopic?: boolean;
}

export const writeOptionRules = {
  ...topicOptionRules,
  compression: option.oneOf("none", "gzip", "snappy", "lz4", "zstd"),
  autoCreateTopic: option.boolean,
};

/** For options that have passed {@link writeOptionRules}. */
export function readWriteOptions(owner: string, options: WriteToKafkaOptions): Destination {
  const { compression = "none", autoCreateTopic = false } = options;
  return { ...readTopicOptions(owner, options), compression, autoCreateTopic };
}
