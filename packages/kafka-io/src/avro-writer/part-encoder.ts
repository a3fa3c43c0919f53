import { createEncoder, type Header, type Schema } from "@avro-bridge/core-codec";
import {
  descriptorOf,
  encoderOptionRules,
  writingSerde,
} from "@avro-bridge/core-codec/internal/codec";
import { invalidOption, isObject } from "@avro-bridge/core-codec/internal/support";
import { confluentFormat } from "@avro-bridge/registry-confluent";
import { formatRules, type KafkaAvroWriterOptions } from "./writer-options";

/** A key or value as it goes to Kafka, with any header that holds its schema's id. */
interface Part {
  readonly value: unknown;
  readonly headers: readonly Header[];
}

export type PartEncoder = (value: unknown) => Part | Promise<Part>;

const OWNER = "KafkaAvroWriter";

/** These speak of the value's schema, and would put the key's in its place. */
const VALUE_ONLY = ["subject", "name", "references", "metadata", "ruleSet"];

/** Encodes keys or values. `null` stays `null`, and a key without a schema stays as it is. */
export function partEncoder(
  options: KafkaAvroWriterOptions,
  topic: string,
  isKey: boolean,
): PartEncoder {
  const schema: Schema | undefined = isKey ? options.keySchema : options.schema;
  if (schema === undefined) return (value) => ({ value, headers: [] });
  const given = (rules: object): Record<string, unknown> =>
    Object.fromEntries(
      Object.entries(options).filter(
        ([name, value]) => Object.hasOwn(rules, name) && value !== undefined,
      ),
    );
  const codec = given(encoderOptionRules);
  const ofFormat = given(formatRules);
  if (options.registry === undefined && options.format === undefined) {
    const [stray] = Object.keys(ofFormat);
    if (stray) throw invalidOption(OWNER, `the option "${stray}" needs "registry"`);
    const encode = createEncoder(schema, codec);
    return (value) => ({ value: value === null ? null : encode(value), headers: [] });
  }
  if (isKey) {
    for (const name of VALUE_ONLY) delete ofFormat[name];
    const { registry } = ofFormat;
    if (isObject(registry) && "schema.name" in registry) {
      ofFormat.registry = { ...registry, "schema.name": undefined };
    }
  }
  const { format = confluentFormat } = options;
  const namesByTopic =
    "topic" in descriptorOf(OWNER, format).optionRules("writer") &&
    ofFormat.subject === undefined &&
    ofFormat.strategy !== "record";
  const all = { ...codec, ...ofFormat, ...(namesByTopic && { topic }), format, schema, isKey };
  const serde = writingSerde(OWNER, all);
  return (value) => serde.encodeMessage(value);
}
