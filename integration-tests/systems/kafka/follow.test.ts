import path from "node:path";
import { startProcess } from "@avro-bridge/beam-runtime/internal/tools";
import { runPipeline } from "@avro-bridge/beam-transforms";
import {
  followKafka,
  type FollowKafkaOptions,
  type FollowRound,
  ReadFromKafka,
  WriteToKafka,
} from "@avro-bridge/kafka-io";
import { startRunner } from "../support/runner";
import { numbers, SETUP_MS, until, useBroker } from "./support/broker";
import { hex, unhex } from "./support/peer";
import { followValues, readTexts, watchWarnings, write } from "./support/pipelines";

const broker = useBroker();
const at = (topic: string) => ({ kafka: broker.address, topic });
const add = (topic: string, ...values: unknown[]) =>
  broker.peer.produce(
    topic,
    values.map((value) => ({ value: hex(`${value}`) })),
  );
const warnings = watchWarnings();

/** Copies to `<topic>-copy` for some rounds, and gives those. */
async function follow(topic: string, count: number, options: Partial<FollowKafkaOptions> = {}) {
  const rounds: FollowRound[] = [];
  const stop = new AbortController();
  const onRound = async (round: FollowRound) => {
    if (rounds.push(round) === count) stop.abort();
    else await options.onRound?.(round);
  };
  await followKafka(
    { ...at(topic), group: "g", pollIntervalMs: 20, ...options, signal: stop.signal, onRound },
    (messages) => messages.apply(new WriteToKafka(at(`${topic}-copy`))),
  );
  return rounds;
}

beforeAll(() =>
  broker.peer.createTopics(
    ...["rounds", "failing", "latest", "portable", "killed"].flatMap((name) => [
      name,
      `${name}-copy`,
    ]),
    ...["eu-a", "eu-b", "us-a", "late-a", "expired", "expiring", "released"],
  ),
);

test("each round reads what is new, and commits it", async () => {
  await add("rounds", 0, 1, 2);
  let next = 3;
  const rounds = await follow("rounds", 3, {
    offsetsPerRound: 2,
    onRound: () => add("rounds", next++),
  });
  expect(rounds.map(({ ranges, counters }) => [ranges, counters["kafka.written"]])).toEqual([
    [[{ partition: 0, start: 0n, end: 2n }], 2],
    [[{ partition: 0, start: 2n, end: 4n }], 2],
    [[{ partition: 0, start: 4n, end: 5n }], 1],
  ]);
  expect(await readTexts(at("rounds-copy"))).toEqual(["0", "1", "2", "3", "4"]);
  expect(await broker.peer.committed("rounds", "g")).toEqual([5]);
});

test("a round that fails commits nothing, and is read again", async () => {
  await add("failing", "a", "b");
  const failing = followKafka({ ...at("failing"), group: "g" }, (messages) =>
    messages.map(function fail() {
      throw new Error("a fault in the user's code");
    }),
  );
  await expect(failing).rejects.toThrow("a fault in the user's code");
  expect(await broker.peer.committed("failing", "g")).toEqual([null]);
  await follow("failing", 1);
  expect(await readTexts(at("failing-copy"))).toEqual(["a", "b"]);
});

test('"latest" counts from the first start, not from a restart', async () => {
  await add("latest", "old");
  const options = { ...at("latest"), group: "g", from: "latest" } as const;
  await followKafka({ ...options, signal: AbortSignal.abort() }, () => {});
  await add("latest", "while stopped");
  await follow("latest", 1, options);
  expect(await readTexts(at("latest-copy"))).toEqual(["while stopped"]);
});

test(
  "rounds run on a portable runner too",
  async () => {
    const runner = await startRunner("universal");
    try {
      await add("portable", "a", "b", "c");
      await follow("portable", 2, { run: runner.options, offsetsPerRound: 2 });
      expect(await readTexts(at("portable-copy"))).toEqual(["a", "b", "c"]);
    } finally {
      await runner.close();
    }
  },
  SETUP_MS,
);

test("killed in the middle of a round and started again, it misses no record", async () => {
  // A round is several requests long, so that the kill leaves one half written.
  const fill = (values: number[]) =>
    write(
      at("killed"),
      values.map((n) => ({ value: `${n}`.padEnd(1500) })),
    );
  const copied = async () =>
    (await broker.peer.consume("killed-copy")).map(({ value }) => parseInt(unhex(value)));
  const script = [
    path.join(__dirname, "support/follower.js"),
    broker.address,
    "killed",
    "killed-copy",
  ];
  await fill(numbers(5000));

  const first = await startProcess(process.execPath, [...script, "3900"]);
  await first.exited;
  expect(first.tail()).toMatch(/ended by SIGKILL$/);
  expect(await broker.peer.committed("killed", "copier")).toEqual([2000]);
  const halfway = await copied();
  expect(halfway.length).toBeGreaterThan(2000);
  expect(halfway.length).toBeLessThan(3900);

  const second = await startProcess(process.execPath, script);
  try {
    await fill(numbers(1000, 5000));
    await until(async () => (await broker.peer.committed("killed", "copier"))[0] === 6000);
  } finally {
    await second.stop();
  }
  expect([...new Set(await copied())]).toEqual(numbers(6000));
});

describe("several topics", () => {
  const kafka = () => broker.address;
  beforeAll(() =>
    Promise.all(["eu-a", "eu-b", "us-a", "late-a"].map((topic) => add(topic, topic))),
  );

  test("are read by their names, or by a pattern", async () => {
    const read = (topics: string[] | RegExp) => readTexts({ kafka: kafka(), topics });
    expect((await read(["us-a", "eu-b", "us-a"])).sort()).toEqual(["eu-b", "us-a"]);
    expect((await read(/^eu-/g)).sort()).toEqual(["eu-a", "eu-b"]);
    await expect(read(/^__/)).rejects.toThrow("no topic matches /^__/");
    await expect(read(["eu-a", "eu-x"])).rejects.toThrow(/"eu-x".*no such topic/);
  });

  test("are followed in one round, and committed each", async () => {
    const options = { kafka: kafka(), topics: ["eu-a", "us-a"] };
    const { rounds } = await followValues(options, (values) => values.length === 2);
    expect(rounds.map(({ ranges }) => ranges)).toEqual([
      options.topics.map((topic) => ({ topic, partition: 0, start: 0n, end: 1n })),
    ]);
    expect(await broker.peer.committed("eu-a", "g")).toEqual([1]);
    expect(await broker.peer.committed("us-a", "g")).toEqual([1]);
  });

  test("one that comes to match is read from its beginning, and one may go", async () => {
    const options = { kafka: kafka(), topics: /^late-/, from: "latest", group: "late" } as const;
    const create = (topic: string) => broker.peer.createTopics(topic).then(() => add(topic, topic));
    await followKafka({ ...options, signal: AbortSignal.abort() }, () => {});
    await create("late-b");
    const onRound = async () => {
      await broker.peer.call("delete_topic", { topic: "late-a" });
      await create("late-c");
    };
    const { values } = await followValues({ ...options, onRound }, (all) => all.length === 2);
    expect(values).toEqual(["late-b", "late-c"]);
  });
});

describe("after retention has passed a group", () => {
  const remove = (topic: string, before: number) =>
    broker.peer.call("delete_records", { topic, partition: 0, before });

  test('every start fails, until "skip" reports the loss and goes on', async () => {
    await add("expired", ...numbers(10));
    await broker.peer.call("commit", { topic: "expired", group: "g", offsets: { 0: 2 } });
    await remove("expired", 7);
    await expect(followValues(at("expired"), () => true)).rejects.toMatchObject({
      code: "OFFSET_OUT_OF_RANGE",
      message: expect.stringContaining('onDataLoss: "skip"'),
    });
    const options = { ...at("expired"), onDataLoss: "skip" } as const;
    expect(await readTexts({ ...options, from: { group: "g" } })).toEqual(["7", "8", "9"]);
    const { values, rounds } = await followValues(options, () => true);
    expect(values).toEqual(["7", "8", "9"]);
    expect(rounds).toMatchObject([
      { skipped: [{ partition: 0, start: 2n, end: 7n }], counters: { "kafka.skipped": 5 } },
    ]);
    const warning = expect.stringContaining('offsets 2 to 6 of topic "expired", partition 0');
    expect(warnings).toEqual([warning, warning]);

    await add("expired", 10, 11);
    await remove("expired", 12);
    expect((await followValues(options, () => true)).rounds).toMatchObject([
      { ranges: [], skipped: [{ start: 10n, end: 12n }] },
    ]);
    expect(await broker.peer.committed("expired", "g")).toEqual([12]);
  });

  test('"skip" also covers what is removed while a job runs', async () => {
    const options = { ...at("expiring"), onDataLoss: "skip" } as const;
    await add("expiring", ...numbers(10));
    const { counters } = await runPipeline(async (root) => {
      root.apply(new ReadFromKafka({ ...options, offsetsPerSplit: 3 }));
      await remove("expiring", 4);
    });
    expect(counters).toMatchObject({ "kafka.skipped": 4, "kafka.read": 6 });
    const { values, rounds } = await followValues(
      { ...options, from: new Date(0) },
      () => true,
      () => remove("expiring", 8),
    );
    expect(values).toEqual(["8", "9"]);
    expect(rounds).toMatchObject([{ skipped: [{ start: 4n, end: 8n }] }]);
  });
});

test("an offset with no epoch or note, as the first release committed it, is gone on from", async () => {
  await add("released", "a", "b", "c");
  await broker.peer.call("commit", { topic: "released", group: "g", offsets: { 0: 1 } });
  expect((await followValues(at("released"), () => true)).values).toEqual(["b", "c"]);
  expect(warnings).toEqual([]);
});
