import { invalidOption, option } from "@avro-bridge/core-codec/internal/support";
import { readConnectionString } from "./event-hubs";
import type { KafkaConfig, KafkaInput } from "./kafka-config";
import { readKafkaInput } from "./read-kafka-input";

/** A topic, and the cluster that has it. */
export interface TopicOptions {
  /** `"host:port"`, an Event Hubs connection string, a config, or a Kafka client's properties. */
  readonly kafka: KafkaInput;
  /** The topic or event hub. Default: the `EntityPath` of the connection string. */
  readonly topic?: string;
}

export const topicOptionRules = {
  kafka: option.required(option.any),
  topic: {
    // Event Hubs also allows "/".
    expected: 'a topic name of at most 256 letters, digits, ".", "_" and "-"',
    accepts: (value: unknown) => typeof value === "string" && /^[\w./-]{1,256}$/.test(value),
  },
};

export function readTopicOptions(
  owner: string,
  options: TopicOptions,
): { kafka: KafkaConfig; topic: string } {
  const kafka = readKafkaInput(options.kafka);
  const { connectionString } = kafka;
  const topic = options.topic ?? (connectionString && readConnectionString(connectionString).topic);
  if (!topic) throw invalidOption(owner, 'the option "topic" is required');
  return { kafka, topic };
}
