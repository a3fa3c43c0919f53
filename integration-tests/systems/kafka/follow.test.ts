import path from "node:path";
import { startProcess } from "@avro-bridge/beam-runtime/internal/tools";
import {
  followKafka,
  type FollowKafkaOptions,
  type FollowRound,
  WriteToKafka,
} from "@avro-bridge/kafka-io";
import { startRunner } from "../support/runner";
import { numbers, SETUP_MS, until, useBroker } from "./support/broker";
import { hex, unhex } from "./support/peer";
import { readTexts, write } from "./support/pipelines";

const broker = useBroker();
const at = (topic: string) => ({ kafka: broker.address, topic });
const add = (topic: string, ...values: unknown[]) =>
  broker.peer.produce(
    topic,
    values.map((value) => ({ value: hex(`${value}`) })),
  );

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
