// From a topic to a bucket and back, on Apache Kafka and moto.
import { execFile, spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { promisify } from "node:util";
import { runPipeline, WriteToAvroFiles } from "@avro-bridge/beam-transforms";
import { createEncoder } from "@avro-bridge/core-codec";
import {
  followKafka,
  type KafkaMessage,
  kafkaMessageSchema,
  StreamFromKafka,
} from "@avro-bridge/kafka-io";
import { openProducer } from "@avro-bridge/kafka-io/internal";
import * as beam from "apache-beam";
import { temporaryFolder } from "../../../packages/beam-transforms/test/files/support";
import { numbers, SETUP_MS, until, useBroker } from "../kafka/support/broker";
import { hex } from "../kafka/support/peer";
import { startTestWorkerPool } from "../support/worker-pool";
import { type Fastavro, installFastavro } from "./readings";
import { useStore } from "./stores";

const broker = useBroker();
const store = useStore("s3");
const local = temporaryFolder();
let fastavro: Fastavro;
beforeAll(async () => void (fastavro = await installFastavro()), SETUP_MS);

const published = () => store.names().filter((name) => !name.startsWith("."));
const sink = (options = {}) =>
  new WriteToAvroFiles({
    path: store.at(),
    storage: store.storage,
    schema: kafkaMessageSchema,
    ...options,
  });

/** What fastavro finds in the bucket. */
async function archived() {
  const paths = published().map((name, index) => {
    writeFileSync(local(`${index}`), store.get(name));
    return local(`${index}`);
  });
  return fastavro.messages(paths);
}

test("the example archives a topic whose schema changes, and replays it byte for byte", async () => {
  await broker.peer.createTopics(
    { name: "payments", partitions: 2 },
    { name: "again", partitions: 2 },
  );
  const payment = (id: number, value: object) => {
    const fields = Object.keys(value).map((name) => ({ name, type: "string" }));
    const body = createEncoder({ type: "record", name: "Payment", fields })(value);
    return hex(Buffer.concat([Buffer.of(0, 0, 0, 0, id), body]));
  };
  const headers = [
    { key: "trace", value: hex("a") },
    { key: "trace", value: null },
  ];
  const time = Date.now();
  await broker.peer.produce("payments", [
    {
      key: hex("a"),
      value: payment(1, { customer: "Ada" }),
      partition: 0,
      time: time - 86_400_000,
    },
    {
      key: hex("a"),
      value: payment(2, { customer: "Ada", note: "new" }),
      headers,
      partition: 0,
      time,
    },
    { key: hex("a"), value: null, partition: 0, time },
    { key: "", value: "ff", partition: 1, time },
  ]);
  const example = join(__dirname, "../../../examples/dist/kafka/archive-and-replay.js");
  const env = {
    ...process.env,
    KAFKA_BROKERS: broker.address,
    STORAGE: JSON.stringify(store.storage),
  };
  const archiver = spawn(process.execPath, [example, "archive", store.at()], {
    env,
    stdio: ["ignore", "pipe", "inherit"],
  });
  const closed = once(archiver, "close");
  await Promise.race([once(archiver.stdout, "data"), closed]);
  archiver.stdout.resume();
  archiver.kill("SIGINT");
  expect((await closed)[0]).toBe(0);

  const original = await broker.peer.consume("payments");
  expect(await archived()).toEqual(original);
  expect(published().map((name) => name.slice(0, 4))).toEqual(["day=", "day="]);
  await promisify(execFile)(process.execPath, [example, "replay", store.at(), "again"], { env });
  const contents = (records: typeof original, key: string) =>
    records
      .filter((record) => record.key === key)
      .map(({ value, headers, time }) => ({ value, headers, time }));
  const replayed = await broker.peer.consume("again");
  for (const key of [hex("a"), ""])
    expect(contents(replayed, key)).toEqual(contents(original, key));
});

test("in follow mode each round adds files, and one that is run again leaves no duplicate", async () => {
  await broker.peer.createTopics("followed");
  const produce = (first: number) =>
    broker.peer.produce(
      "followed",
      numbers(5, first).map((n) => ({ value: hex(`${n}`) })),
    );
  const follow = (end: bigint, failAfterPublishing = false) => {
    const stop = new AbortController();
    const onRound = ({ ranges }: any) => void (ranges[0].end === end && stop.abort());
    return followKafka(
      { kafka: broker.address, topic: "followed", group: "archive", signal: stop.signal, onRound },
      (messages) =>
        messages.apply(sink()).map(() => {
          if (failAfterPublishing) throw new Error("stopped before the commit");
        }),
    );
  };
  await produce(0);
  await follow(5n);
  await produce(5);
  await expect(follow(10n, true)).rejects.toThrow("stopped before the commit");
  expect(published()).toHaveLength(2);
  await produce(10);
  await follow(15n);
  expect(published()).toHaveLength(3);
  expect(await archived()).toEqual(await broker.peer.consume("followed"));
});

test(
  "on Flink, with a worker killed in mid-window, the bucket holds each record once, late ones too",
  async () => {
    await broker.peer.createTopics({ name: "events", partitions: 2 });
    const marker = local("killed");
    const dieOnce = (message: KafkaMessage) => {
      if (`${message.value}` === "die" && !existsSync(marker)) {
        writeFileSync(marker, "");
        process.kill(process.pid, "SIGKILL");
      }
      return message;
    };
    const producer = await openProducer({ kafka: broker.address, topic: "events" });
    let sent = 0;
    const send = async (value: string, time = Date.now()) => {
      await producer.send({ key: `${sent++}`, value, timestamp: new Date(time) });
      await producer.flush();
    };
    const first = Date.now();
    await send("first", first);

    const pool = await startTestWorkerPool();
    const stop = new AbortController();
    const job = runPipeline(
      (root) => {
        root
          .apply(new StreamFromKafka({ kafka: broker.address, topic: "events", maxDelayMs: 1000 }))
          .map(dieOnce)
          .apply(beam.windowInto(beam.fixedWindows(5)))
          .apply(
            sink({
              shards: 2,
              folder: (_: unknown, { start }: any) => `year=${start.getUTCFullYear()}`,
            }),
          );
      },
      {
        runner: "flink",
        ...pool.options,
        // Longer than a window, so that going back to a checkpoint undoes one that was published.
        checkpointingInterval: 12_000,
        numberOfExecutionRetries: 3,
        executionRetryDelay: 100,
        signal: stop.signal,
      },
    );
    const whileRunning = (condition: () => unknown) =>
      Promise.race([job, until(() => stop.signal.aborted || sleep(300).then(condition), 400_000)]);
    const sendUntil = (condition: () => unknown) =>
      whileRunning(() => send("tick").then(condition));
    const lateFiles = () => published().filter((name) => name.includes("-late-"));

    try {
      await sendUntil(() => published().length > 0);
      await send("late", first);
      await sendUntil(() => lateFiles().length > 0);
      await send("die");
      await sendUntil(() => existsSync(marker));
      await send("later", first);
      await send("from long ago", first - 86_400_000);
      await send("last");

      const topic = await broker.peer.consume("events");
      expect(topic).toHaveLength(sent);
      // Until the job has caught up, a late record may be missing or be there twice.
      let found: { key: string }[] = [];
      await whileRunning(async () => {
        found = await archived().catch(() => []);
        return found.length === sent && new Set(found.map(({ key }) => key)).size === sent;
      });
      expect(found).toEqual(topic);
    } finally {
      stop.abort(new Error("seen enough"));
      await Promise.allSettled([job]);
      await pool.close();
    }
  },
  SETUP_MS,
);
