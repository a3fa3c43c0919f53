// `archive URL` adds each new payment to a bucket until Ctrl-C; `replay URL TOPIC` sends them back.
// Messages are stored byte for byte, so the topic's schema may change at any time.
import {
  ReadFromAvroFiles,
  runPipeline,
  type StorageOptions,
  WriteToAvroFiles,
} from "@avro-bridge/beam-transforms";
import {
  followKafka,
  type KafkaMessage,
  kafkaMessageSchema,
  WriteToKafka,
} from "@avro-bridge/kafka-io";
import * as beam from "apache-beam";
import { kafka, topic } from "./payments";

// With no settings, the vendor's default credentials are used.
const storage = JSON.parse(process.env.STORAGE ?? "{}") as StorageOptions;

function dayOf({ timestamp }: KafkaMessage): string {
  return `day=${timestamp?.toISOString().slice(0, 10) ?? "unknown"}`;
}

function archive(path: string): Promise<void> {
  const stop = new AbortController();
  process.once("SIGINT", () => stop.abort());
  const sink = new WriteToAvroFiles({ path, storage, schema: kafkaMessageSchema, folder: dayOf });
  return followKafka({ kafka, topic, group: "payment-archiver", signal: stop.signal }, (messages) =>
    messages.apply(sink).map((file: string) => console.log(`wrote ${file}`)),
  );
}

function inOrder({ value }: beam.KV<unknown, Iterable<KafkaMessage>>): KafkaMessage[] {
  return [...value].sort((a, b) => Number(a.offset - b.offset));
}

async function replay(path: string, to: string): Promise<void> {
  const { counters } = await runPipeline((root) => {
    root
      .apply(new ReadFromAvroFiles<KafkaMessage>({ path, storage }))
      // Files are read in no order. This restores each partition's, holding it in memory.
      .apply(beam.groupBy("partition"))
      .flatMap(inOrder)
      .apply(new WriteToKafka({ kafka, topic: to }));
  });
  console.log(`replayed ${counters["avro.decoded"]} messages`);
}

const [command, path, to] = process.argv.slice(2);
if (command === "archive" && path) void archive(path);
else if (command === "replay" && path && to) void replay(path, to);
else console.error("usage: archive s3://bucket/payments/ | replay s3://bucket/payments/ TOPIC");
