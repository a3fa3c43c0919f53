import { type KafkaMessage, type RangeOptions, readMessages } from "@avro-bridge/kafka-io/internal";
import { kafkaConfigOf } from "../connections/kafka";
import type { Decoded, DecodeOptions } from "../decoding/decode-options";
import { jsonMappingOf } from "../json-lines/json-form";
import { PayloadDecoder, type PayloadSettings } from "../payloads/payload-decoder";
import { readSchemaFile } from "../schemas/schema-file";
import { locate, usageError } from "../terminal/failure";
import { keyFormatOf, printMessage, printPlainKey } from "./message-json";

/** The messages that a topic holds now, one partition after another. It commits no offset. */
export async function* decodeTopic(
  topic: string,
  options: DecodeOptions,
  settings: PayloadSettings,
): Decoded {
  const values = new PayloadDecoder(settings);
  const printKey = await keyPrinter(options, settings);
  const keyIsAvro = keyFormatOf(options) === "avro";

  async function lineOf(message: KafkaMessage): Promise<string> {
    const value = message.value === null ? "null" : await values.toJson(message.value, message);
    if (!options.messages) return value;
    const key = await printKey(message).catch((error: unknown) => {
      throw locate(error, "key");
    });
    return printMessage(message, key, value, keyIsAvro);
  }

  const range = {
    kafka: kafkaConfigOf(options),
    topic,
    partitions: options.partition,
    from: positionOf(options.from, options.partition),
    to: positionOf(options.to, options.partition),
  };
  for await (const message of readMessages(range)) {
    yield await lineOf(message).catch((error: unknown) => ({
      error: locate(error, `${topic}, partition ${message.partition}, offset ${message.offset}`),
    }));
  }
}

async function keyPrinter(
  options: DecodeOptions,
  { registry, options: { limits } }: PayloadSettings,
): Promise<(message: KafkaMessage) => Promise<string>> {
  const format = keyFormatOf(options);
  const schema = options.keySchema && (await readSchemaFile(options.keySchema, options, registry));
  const decoder = new PayloadDecoder({
    framing: options.framing,
    registry,
    subject: { topic: options.topic, isKey: true },
    writerSchema: schema,
    options: { readerSchema: schema, ...jsonMappingOf(options), limits },
  });
  return async (message) => {
    const { key } = message;
    if (key === null) return "null";
    return format === "avro" ? decoder.toJson(key, message) : printPlainKey(key, format);
  };
}

type Position = Exclude<RangeOptions["to"], "latest">;

function positionOf(given: Date | number | undefined, partitions?: readonly number[]): Position {
  if (typeof given !== "number") return given;
  if (partitions === undefined) throw usageError("an offset in --from or --to needs --partition");
  return { offsets: Object.fromEntries(partitions.map((partition) => [partition, given])) };
}
