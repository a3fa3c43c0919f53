import {
  checkOptions,
  invalidOption,
  option,
  type OptionRule,
} from "@avro-bridge/core-codec/internal/support";

/**
 * How a subject is named.
 *
 * - `"topic"`: `orders-value` or `orders-key`, so one schema for each topic.
 * - `"record"`: `shop.Order`, so one line of versions for each type, across topics.
 * - `"topic-record"`: `orders-shop.Order`, so one for each type in each topic.
 */
export type SubjectStrategy = "topic" | "record" | "topic-record";

/** What a subject's name is made from. */
export interface SubjectNameOptions {
  /** The Kafka topic. Needed unless `strategy` is `"record"`. */
  readonly topic?: string;
  /** Default `"topic"`. */
  readonly strategy?: SubjectStrategy;
  /** The record's full name. Needed unless `strategy` is `"topic"`. */
  readonly recordName?: string;
  /** Whether the schema is that of the message's key. Default `false`. */
  readonly isKey?: boolean;
}

export const subjectNameRules = {
  topic: option.text,
  strategy: option.oneOf("topic", "record", "topic-record"),
  recordName: option.text,
  isKey: option.boolean,
} satisfies Record<keyof SubjectNameOptions, OptionRule>;

/** The subject that Confluent's own serializers would use. */
export function subjectName(options: SubjectNameOptions): string {
  checkOptions("subjectName", options, subjectNameRules);
  const { strategy = "topic", isKey } = options;
  const part = (name: "topic" | "recordName"): string => {
    const value = options[name];
    if (value !== undefined) return value;
    throw invalidOption(`the "${strategy}" subject strategy`, `the option "${name}" is required`);
  };
  if (strategy === "record") return part("recordName");
  if (strategy === "topic-record") return `${part("topic")}-${part("recordName")}`;
  return `${part("topic")}-${isKey ? "key" : "value"}`;
}
