import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import path from "node:path";
import { startProcess } from "@avro-bridge/beam-runtime/internal/tools";
import { runPipeline } from "@avro-bridge/beam-transforms";
import { followKafka, KafkaAvroWriter, ReadFromKafka, WriteToKafka } from "@avro-bridge/kafka-io";
import { openProducer } from "@avro-bridge/kafka-io/internal";
import { numbers, SETUP_MS, until } from "./support/broker";
import { useCluster } from "./support/cluster";
import { hex, unhex } from "./support/peer";
import { followValues, readTexts, watchWarnings, write } from "./support/pipelines";

const COUNT = 12_000;
const folder = mkdtempSync(path.join(tmpdir(), "avro-bridge-test-"));
const cluster = useCluster();
const warnings = watchWarnings();
const at = (topic: string) => ({ kafka: cluster.address, topic });
const named = (prefix: string, count: number, first = 0) =>
  numbers(count, first).map((n) => `${prefix}${n}`);
const add = (topic: string, values: string[]) =>
  cluster.peer.produce(
    topic,
    values.map((value) => ({ value: hex(value) })),
  );

afterAll(() => rmSync(folder, { recursive: true }));

describe("a topic that is deleted and made again during a round", () => {
  const [old, fresh] = [named("old", 100), named("new", 150)];
  async function makeAgain(topic: string) {
    await cluster.peer.call("delete_topic", { topic });
    await cluster.peer.createTopics({ name: topic, replicas: 3 });
    await add(topic, fresh);
  }
  async function create(topic: string) {
    await cluster.peer.createTopics({ name: topic, replicas: 3 });
    await add(topic, old);
  }

  test("before its records are read: the follower reads all of the new one", async () => {
    await create("remade");
    let remade: Promise<void> | undefined;
    const { values } = await followValues(
      at("remade"),
      (all) => all.includes("new149"),
      () => (remade ??= makeAgain("remade")),
    );
    expect(values).toEqual(fresh);
    expect(warnings.at(-1)).toMatch('"remade" was deleted and made again');
    expect(await cluster.peer.committed("remade", "g")).toEqual([150]);
  });

  test("after they are read: the commit does not land on the new one", async () => {
    await create("remade-late");
    const flag = path.join(folder, "remade-late");
    const script = path.join(__dirname, "support/pausing-follower.js");
    const follower = await startProcess(process.execPath, [
      script,
      cluster.address,
      "remade-late",
      "old99",
      flag,
    ]);
    try {
      await until(() => follower.tail() !== "");
      await makeAgain("remade-late");
      writeFileSync(flag, "");
      expect(await follower.exited).toBe(0);
    } finally {
      await follower.stop();
    }
    expect(await cluster.peer.committed("remade-late", "g")).toEqual([null]);
    expect((await followValues(at("remade-late"), () => true)).values).toEqual(fresh);
  });

  test("a commit that lands on the new one all the same is known for the old one's", async () => {
    await create("raced");
    const metadata = '{"avroBridge":{"topicId":"00000000-0000-4000-8000-000000000001"}}';
    await cluster.peer.call("commit", { topic: "raced", group: "g", offsets: { 0: 60 }, metadata });
    expect((await followValues(at("raced"), () => true)).values).toEqual(old);
  });

  test("a bounded read fails", async () => {
    const run = runPipeline(async (root) => {
      root.apply(new ReadFromKafka(at("raced")));
      await makeAgain("raced");
    });
    await expect(run).rejects.toMatchObject({ code: "LOG_CHANGED" });
  });
});

/** Copies a topic in a pipeline, which meets a fault while it has records left to read and write. */
async function copyThrough(
  topic: string,
  brokers: number[],
  fault: (goOn: () => void) => Promise<void>,
) {
  const target = `${topic}-copy`;
  await cluster.peer.createTopics(
    ...[topic, target].map((name) => ({ name, brokers: numbers(4).map(() => brokers) })),
  );
  const messages = numbers(COUNT).map((n) => ({ key: `${n % 100}`, value: `${n}`.padEnd(1000) }));
  await write({ kafka: cluster.address, topic }, messages);

  const flag = path.join(folder, topic);
  const script = path.join(__dirname, "support/pausing-copier.js");
  const [{ value: early }]: any = (await cluster.peer.consume(topic)).slice(COUNT / 3);
  const args = [script, cluster.address, topic, target, unhex(early).trim(), flag];
  const copier = await startProcess(process.execPath, args);
  try {
    await until(() => copier.tail() !== "");
    await fault(() => writeFileSync(flag, ""));
    expect([await copier.exited, copier.tail()]).toEqual([0, "halfway"]);
  } finally {
    await copier.stop();
  }
  const copied = (await cluster.peer.consume(target)).map(({ value }) => parseInt(unhex(value)));
  const byKey = (values: Iterable<number>) => [...values].sort((a, b) => (a % 100) - (b % 100));
  expect(byKey(copied)).toEqual(byKey(numbers(COUNT)));
}

test(
  "a broker that restarts during a read and a write loses and repeats no record",
  () =>
    copyThrough("restarted", [2], async (goOn) => {
      await cluster.stop(2);
      goOn();
      await cluster.start(2);
    }),
  SETUP_MS,
);

// One story, as each start of a broker takes seconds: 3 is killed, 2 is stopped, 3 comes back.
describe("brokers that fail one after another", () => {
  const [kept, lost, fresh] = [named("kept", 50), named("lost", 50), named("new", 100)];

  beforeAll(async () => {
    await cluster.peer.createTopics(
      { name: "followed", brokers: [[1, 2, 3]] },
      ...["followed-copy", "reopened", "control"].map((name) => ({ name, brokers: [[3, 1, 2]] })),
      { name: "cut", brokers: [[2, 3]], config: { "unclean.leader.election.enable": "true" } },
      { name: "abandoned", brokers: [[2]] },
    );
    await Promise.all([add("cut", kept), add("followed", named("", 6))]);
    await cluster.untilInSync("cut", 2, 3);
  }, SETUP_MS);

  test(
    "kill -9 on one of three is ridden out by a follower and a new writer, as by librdkafka",
    async () => {
      const stop = new AbortController();
      let others: Promise<unknown> | undefined;
      const onRound = async ({ ranges }: any) => {
        if (ranges[0].end === 6n) return stop.abort();
        if (others) return;
        await cluster.kill(3);
        const kafka = { brokers: cluster.address, clientId: "never-connected" };
        const writer = new KafkaAvroWriter({ kafka, topic: "reopened", schema: '"string"' });
        others = Promise.all([writer.write("a"), add("control", ["a"])]);
      };
      await followKafka(
        { ...at("followed"), group: "g", offsetsPerRound: 2, signal: stop.signal, onRound },
        (messages) => messages.apply(new WriteToKafka(at("followed-copy"))),
      );
      await others;
      expect(await readTexts(at("followed-copy"))).toEqual(named("", 6));
      expect(await readTexts(at("reopened"))).toEqual(["\x02a"]);
      expect(await readTexts(at("control"))).toEqual(["a"]);
    },
    SETUP_MS,
  );

  test(
    "after an unclean election a follower goes back and reads all that is new, as Java does",
    async () => {
      await cluster.untilInSync("cut", 2);
      await add("cut", lost);
      expect((await followValues(at("cut"), () => true)).values).toEqual([...kept, ...lost]);
      expect(await cluster.resumeInJava("cut", "commit", "control")).toEqual([[...kept, ...lost]]);
      const options = { kafka: { brokers: cluster.address, retryForMs: 1500 }, topic: "abandoned" };
      const producer = await openProducer(options);

      const bounded = runPipeline(async (root) => {
        root.apply(new ReadFromKafka(at("cut")));
        await copyThrough("handed-over", [2, 1], async (goOn) => {
          await cluster.stop(2);
          goOn();
        });
        await cluster.start(3);
        await cluster.untilInSync("cut", 3);
        await add("cut", fresh);
      });
      await expect(bounded).rejects.toMatchObject({
        code: "LOG_CHANGED",
        message: expect.stringContaining("back to offset 50"),
      });
      // Java goes back from its own commit, and from ours.
      expect(await cluster.resumeInJava("cut", "look", "control", "g")).toEqual([fresh, fresh]);
      expect((await followValues(at("cut"), () => true)).values).toEqual(fresh);
      expect(warnings).toEqual([expect.stringMatching(/"cut", partition 0, back to offset 50/)]);

      // And a broker that stays down fails a write.
      await producer.send({ value: "lost" });
      await expect(producer.flush()).rejects.toMatchObject({
        family: "infrastructure",
        code: "BROKER_UNAVAILABLE",
      });
    },
    SETUP_MS,
  );
});
