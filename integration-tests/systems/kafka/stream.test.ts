import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import path from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { runPipeline } from "@avro-bridge/beam-transforms";
import { type KafkaMessage, StreamFromKafka, WriteToKafka } from "@avro-bridge/kafka-io";
import { openProducer, readMessages } from "@avro-bridge/kafka-io/internal";
import * as beam from "apache-beam";
import { DockerPayload, IsBounded_Enum } from "apache-beam/proto/beam_runner_api";
import { startRecordingJobService } from "../../runners/support/job-service";
import { link, run, writeFiles } from "../../runners/support/project";
import { SETUP_MS, until } from "./support/broker";
import { asPeerRecord, hex } from "./support/peer";
import { AWKWARD } from "./support/pipelines";
import { PASSWORD, useSecuredBroker } from "./support/secured-broker";

const { broker, listeners, ca } = useSecuredBroker();
const folder = mkdtempSync(path.join(tmpdir(), "avro-bridge-test-"));
const passwordFile = path.join(folder, "password");
writeFileSync(passwordFile, `${PASSWORD}\n`);
const at = (topic: string) => ({ kafka: broker.address, topic });
afterAll(() => rmSync(folder, { recursive: true }));

async function messagesIn(topic: string) {
  const messages = [];
  for await (const message of readMessages(at(topic))) messages.push(message);
  return messages;
}

const WINDOW_MS = 2000;
/** For partitions 0, 1 and 2. Partition 3 stays empty, which must not hold the windows back. */
const KEYS = ["a", "d", "c"];

// These reach the workers as text, so they use nothing from outside.
function withOrigin(message: KafkaMessage) {
  const origin = `${message.topic} ${message.partition} ${typeof message.offset} ${message.offset}`;
  return { ...message, headers: [...message.headers, { key: "origin", value: origin }] };
}
function ticksOnly(message: KafkaMessage) {
  return `${message.value}` === "tick" ? ["tick"] : [];
}
function windowCount(group: { value: Iterable<unknown> }, context: any) {
  return { key: `${context.window.lookup().start}`, value: `${[...group.value].length}` };
}

test(
  "on Flink, windows are counted while the producer still runs, and messages arrive whole",
  async () => {
    await broker.peer.createTopics({ name: "events", partitions: 4 }, "copies", "counts");
    const before = { partition: 0, value: hex("before the start") };
    await broker.peer.produce("events", [
      before,
      ...AWKWARD.map((r) => ({ ...r, partition: 0, time: r.time - 600_000 })),
    ]);
    const aborted = [{ partition: 1, value: hex("aborted") }];
    const steps = [aborted, "abort"].map((step) => ["producer", step]);
    await broker.peer.call("transact", { topic: "events", steps });

    // With a backlog the watermark races, so records that a checkpoint holds back would be late.
    const sent = new Map<number, number>();
    const producer = await openProducer(at("events"));
    const tick = (n: number, time: number) => {
      const window = time - (time % WINDOW_MS);
      sent.set(window, (sent.get(window) ?? 0) + 1);
      return producer.send({ key: KEYS[n % 3], value: "tick", timestamp: new Date(time) });
    };
    const lastMinutes = Date.now() - 300_000;
    for (let n = 0; n < 3000; n++) await tick(n, lastMinutes + n * 100);

    // Records keep coming, out of order by up to three seconds, until the test has seen enough.
    let producing = true;
    const produced = (async () => {
      for (let n = 0; producing; n++) {
        await tick(n, Date.now() - (n % 4) * 1000);
        await producer.flush();
        await sleep(25);
      }
    })();

    const sasl = { username: "app", password: { file: passwordFile } };
    const stop = new AbortController();
    const job = runPipeline(
      (root) => {
        const events = root.apply(
          new StreamFromKafka({
            kafka: { brokers: listeners.saslTls, tls: { ca }, sasl },
            topic: "events",
            from: { offsets: { 0: 1, 1: 0, 2: 0, 3: 0 } },
            maxDelayMs: 12_000,
          }),
        );
        events.map(withOrigin).apply(new WriteToKafka(at("copies")));
        events
          .flatMap(ticksOnly)
          .apply(beam.windowInto(beam.fixedWindows(WINDOW_MS / 1000)))
          .apply(beam.groupBy((tick: string) => tick))
          .map(windowCount, { window: beam.windowParam() })
          .apply(new WriteToKafka(at("counts")));
      },
      { runner: "flink", checkpointingInterval: 1500, signal: stop.signal },
    );
    const whileRunning = (condition: () => Promise<boolean>) =>
      Promise.race([job, until(() => stop.signal.aborted || sleep(400).then(condition), 300_000)]);
    const counts = async () =>
      (await messagesIn("counts")).map(({ key, value }) => [Number(key), Number(value)] as const);

    try {
      await whileRunning(async () => (await messagesIn("copies")).length > 0);
      const running = Date.now();
      await whileRunning(async () => (await counts()).some(([window]) => window > running));
      const emitted = (await counts()).sort(([a], [b]) => a - b);
      expect(producing).toBe(true);
      expect(emitted).toEqual([...sent].sort(([a], [b]) => a - b).slice(0, emitted.length));

      producing = false;
      await produced;
      const expected = (await broker.peer.consume("events")).slice(1).map((record) => {
        const origin = hex(`events ${record.partition} bigint ${record.offset}`);
        return [
          record.key,
          record.value,
          record.time,
          [...record.headers, { key: "origin", value: origin }],
        ];
      });
      await whileRunning(async () => (await messagesIn("copies")).length >= expected.length);
      const copies = (await messagesIn("copies"))
        .map(asPeerRecord)
        .map(({ key, value, time, headers }) => [key, value, time, headers]);
      const sorted = (records: unknown[]) => records.map((each) => JSON.stringify(each)).sort();
      expect(sorted(copies)).toEqual(sorted(expected));
    } finally {
      producing = false;
      stop.abort(new Error("seen enough"));
      await Promise.allSettled([job, produced]);
    }
  },
  SETUP_MS,
);

// Only a stand-in on loopback is contacted, which records the job and runs nothing.
test(
  "for Dataflow, the read is a splittable DoFn in Java's container, with its jars staged",
  async () => {
    await broker.peer.createTopics("for-dataflow");
    const sasl = { username: "app", password: { file: passwordFile } };
    const source = { kafka: { brokers: listeners.sasl, sasl }, topic: "for-dataflow" };
    const project = path.join(folder, "project");
    writeFiles(project, {
      "package.json": { name: "shop", version: "1.0.0" },
      "main.js": `const { StreamFromKafka } = require("@avro-bridge/kafka-io");
        require("@avro-bridge/beam-transforms").runPipeline(
          (root) => root.apply(new StreamFromKafka(${JSON.stringify(source)})), process.argv);`,
    });
    for (const name of ["beam-transforms", "kafka-io"]) link(project, `@avro-bridge/${name}`);
    const service = await startRecordingJobService();
    try {
      const outcome = await run(project, [
        ...["node", "main.js", "--runner=dataflow", `--job_endpoint=${service.endpoint}`],
        ...["--project=my-project", "--region=europe-west1", "--temp_location=gs://bucket/tmp"],
        "--sdk_container_image=my/image:1",
      ]);
      expect(outcome).toMatchObject({ code: 0 });
    } finally {
      service.close();
    }
    const { components, requirements } = service.request().pipeline!;
    expect(requirements).toContain("beam:requirement:pardo:splittable_dofn:v1");
    const images = service.environments().map(({ payload }) => DockerPayload.fromBinary(payload));
    expect(images.map(({ containerImage }) => containerImage).sort()).toEqual([
      "apache/beam_java17_sdk:2.70.0",
      "my/image:1",
    ]);
    const staged = service.artifacts.map(({ name }) => name).join();
    for (const jar of ["kafka-stream", "settings", "java-harness", "kafka-clients"]) {
      expect(staged).toContain(jar);
    }
    const transforms = Object.values(components!.transforms);
    const read = transforms.find(({ uniqueName }) => uniqueName === "StreamFromKafka")!;
    const output = components!.pcollections[Object.values(read.outputs)[0]!]!;
    expect(output.isBounded).toBe(IsBounded_Enum.UNBOUNDED);
  },
  SETUP_MS,
);
