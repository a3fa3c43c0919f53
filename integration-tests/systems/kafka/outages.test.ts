import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import path from "node:path";
import { freePort, startProcess } from "@avro-bridge/beam-runtime/internal/tools";
import { openProducer } from "@avro-bridge/kafka-io/internal";
import { type LocalBroker, startLocalBroker } from "@avro-bridge/kafka-io/local";
import { numbers, SETUP_MS, until } from "./support/broker";
import { type Peer, peerOf, unhex } from "./support/peer";
import { write } from "./support/pipelines";

const COUNT = 12_000;
const folder = mkdtempSync(path.join(tmpdir(), "avro-bridge-test-"));
const running = new Set<LocalBroker>();
let controller: string;
let peer: Peer;

/** Node 1 is broker and controller; node 2 is a broker alone. */
async function startNode(id: 1 | 2, port: number) {
  const settings = {
    "node.id": `${id}`,
    "process.roles": id === 1 ? "broker,controller" : "broker",
    "controller.quorum.voters": `1@${controller}`,
    listeners: `PLAINTEXT://127.0.0.1:${port}${id === 1 ? `,CONTROLLER://${controller}` : ""}`,
  };
  const node = await startLocalBroker({ port, settings, directory: path.join(folder, `${id}`) });
  running.add(node);
  return node;
}

let port: number;
let first: LocalBroker;
beforeAll(async () => {
  [port, controller] = [await freePort(), `127.0.0.1:${await freePort()}`];
  first = await startNode(1, port);
  peer = await peerOf(first.address);
}, SETUP_MS);
afterAll(async () => {
  await Promise.all([...running].map((node) => node.close()));
  rmSync(folder, { recursive: true });
});

/** Copies a topic in a pipeline, which meets a fault while it has records left to read and write. */
async function copyThrough(
  topic: string,
  replicas: number,
  fault: (goOn: () => void) => Promise<void>,
) {
  const target = `${topic}-copy`;
  await peer.createTopics(...[topic, target].map((name) => ({ name, partitions: 4, replicas })));
  const messages = numbers(COUNT).map((n) => ({ key: `${n % 100}`, value: `${n}`.padEnd(1000) }));
  await write({ kafka: first.address, topic }, messages);

  const flag = path.join(folder, topic);
  const script = path.join(__dirname, "support/pausing-copier.js");
  const [{ value: early }]: any = (await peer.consume(topic)).slice(COUNT / 3);
  const args = [script, first.address, topic, target, unhex(early).trim(), flag];
  const copier = await startProcess(process.execPath, args);
  try {
    await until(() => copier.tail() !== "");
    await fault(() => writeFileSync(flag, ""));
    expect([await copier.exited, copier.tail()]).toEqual([0, "halfway"]);
  } finally {
    await copier.stop();
  }
  // A retry may repeat records, but each key's first appearances are complete and in order.
  const copied = new Set((await peer.consume(target)).map(({ value }) => parseInt(unhex(value))));
  const byKey = (values: Iterable<number>) => [...values].sort((a, b) => (a % 100) - (b % 100));
  expect(byKey(copied)).toEqual(byKey(numbers(COUNT)));
}

test(
  "a broker that restarts during a read and a write loses no record",
  () =>
    copyThrough("restarted", 1, async (goOn) => {
      await first.close();
      goOn();
      first = await startNode(1, port);
    }),
  SETUP_MS,
);

test(
  "nor does one of two that stops, handing its partitions to the other",
  async () => {
    const second = await startNode(2, await freePort());
    await copyThrough("handed-over", 2, async (goOn) => {
      await second.close();
      goOn();
    });
  },
  SETUP_MS,
);

test("a broker that stays down fails the write", async () => {
  await peer.createTopics("abandoned");
  const kafka = { brokers: first.address, retryForMs: 1500 };
  const producer = await openProducer({ kafka, topic: "abandoned" });
  await first.close();
  await producer.send({ value: "lost" });
  await expect(producer.flush()).rejects.toMatchObject({
    family: "infrastructure",
    code: "BROKER_UNAVAILABLE",
  });
});
