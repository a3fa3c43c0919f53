import { followKafka, KafkaAvroWriter } from "@avro-bridge/kafka-io";
import { openProducer, readMessages } from "@avro-bridge/kafka-io/internal";
import { freePort } from "@avro-bridge/beam-runtime/internal/tools";
import { numbers, until, useBroker } from "./support/broker";
import { peerOf, unhex } from "./support/peer";
import { watchWarnings } from "./support/pipelines";
import { API, produceOf, produceReply, type Request, startProxy } from "./support/proxy";

/** The newest request versions in a list that Event Hubs gave in 2019, by API key. */
const EVENT_HUBS_VERSIONS: Record<number, number> = {
  0: 5,
  1: 6,
  2: 2,
  3: 5,
  8: 3,
  9: 3,
  10: 1,
  18: 1,
  22: 1,
};

// The broker names this proxy as its address. To us it claims only Event Hubs' versions.
let proxy: Awaited<ReturnType<typeof startProxy>>;
let kafka: string;
const broker = useBroker(async () => {
  const innerPort = await freePort();
  proxy = await startProxy(innerPort, ({ clientId }, apiKey) => {
    if (clientId === "rdkafka" || clientId === "modern") return undefined;
    return clientId === "ancient" && apiKey === API.initProducerId
      ? -1
      : (EVENT_HUBS_VERSIONS[apiKey] ?? -1);
  });
  kafka = proxy.address;
  const [port, controller] = [await freePort(), `127.0.0.1:${await freePort()}`];
  const listeners = `PLAINTEXT://127.0.0.1:${port},CONTROLLER://${controller}`;
  const settings = {
    listeners: `${listeners},PROXIED://127.0.0.1:${innerPort}`,
    "advertised.listeners": `${listeners},PROXIED://${kafka}`,
    "listener.security.protocol.map": "PLAINTEXT:PLAINTEXT,CONTROLLER:PLAINTEXT,PROXIED:PLAINTEXT",
    "controller.quorum.voters": `1@${controller}`,
  };
  return { port, settings };
});
const warnings = watchWarnings();
beforeAll(() =>
  broker.peer.createTopics(
    ...["old", "repeated", "damaged", "held", "held-control", "given-up", "landed", "unnumbered"],
    ...["forgotten", "overloaded", "hung-up"],
    { name: "half-down", partitions: 2 },
    { name: "small", config: { "max.message.bytes": "20000" } },
  ),
);
afterEach(() => proxy.reset());
afterAll(() => proxy.close());

async function send(options: any, ...values: string[]) {
  const producer = await openProducer(options);
  for (const value of values) await producer.send({ value });
  await producer.flush();
}

async function valuesIn(options: any) {
  const values = [];
  for await (const { value } of readMessages(options)) values.push(`${value}`);
  return values;
}

/** A fault for the next reply to one kind of request. */
function next(apiKey: number, fault: "drop" | "hang") {
  proxy.onReply = (request) => {
    if (request.apiKey !== apiKey) return undefined;
    proxy.onReply = () => {};
    return fault;
  };
}

const logOf = async (topic: string) =>
  (await broker.peer.consume(topic)).map(({ value }) => unhex(value));
const produces = () => proxy.requests.filter(({ apiKey }) => apiKey === API.produce);

/** Holds back the next write, as a stalled network does. The function delivers it after all. */
function holdNextWrite() {
  let held: Request | undefined;
  proxy.onRequest = (request) => {
    if (request.apiKey === API.produce && !held) return (held = request) && "hang";
    return undefined;
  };
  return () => proxy.deliver(held!);
}

test("requests keep within the versions and the size that Event Hubs takes", async () => {
  const options = { kafka, topic: "old" };
  const values = Array.from({ length: 3000 }, (_, n) => `${n}`.padEnd(999));
  await send({ ...options, compression: "gzip" }, values[0]!);
  await send(options, ...values.slice(1));
  expect(await valuesIn(options)).toEqual(values);
  await followKafka(
    { ...options, group: "g", from: "latest", signal: AbortSignal.abort() },
    () => {},
  );

  const { requests } = proxy;
  expect(new Set(requests.map(({ apiKey }) => `${apiKey}`))).toEqual(
    new Set(Object.keys(EVENT_HUBS_VERSIONS)),
  );
  expect(requests.filter(({ apiKey, version }) => version > EVENT_HUBS_VERSIONS[apiKey]!)).toEqual(
    [],
  );
  expect(Math.max(...requests.map(({ frame }) => frame.length))).toBeLessThan(1_000_000);
});

test("a lost or late reply is asked for again, and the write is stored once", async () => {
  const options = { kafka: { brokers: kafka, timeoutMs: 3000 }, topic: "repeated" };
  next(API.produce, "drop");
  await send(options, "a");
  next(API.fetch, "hang");
  expect(await valuesIn(options)).toEqual(["a"]);
});

test("a batch that is damaged on the way is an error, not a changed value", async () => {
  await send({ kafka, topic: "damaged" }, "amount=100");
  proxy.onReply = ({ apiKey }, reply) =>
    void (apiKey === API.fetch && reply.write("9", reply.indexOf("=100") + 1));
  await expect(valuesIn({ kafka, topic: "damaged" })).rejects.toMatchObject({
    code: "MALFORMED",
    message: expect.stringMatching(/offset 0 of topic "damaged", partition 0.*checksum/),
  });
});

describe("a write that is held past its time-out", () => {
  const writerOf = (topic: string, settings: object) => {
    const options = { brokers: kafka, clientId: "modern", timeoutMs: 3000, ...settings };
    const writer = new KafkaAvroWriter<string>({ kafka: options, topic, schema: '"string"' });
    return (value: string) => writer.write(value, { key: "k" });
  };
  const statesIn = async (topic: string) => (await logOf(topic)).map((value) => value.slice(1));

  test("does not land after a newer one, as with librdkafka", async () => {
    const write = writerOf("held", {});
    let release = holdNextWrite();
    await write("OPEN");
    await write("CLOSED");
    await release();
    expect(await statesIn("held")).toEqual(["OPEN", "CLOSED"]);

    release = holdNextWrite();
    const config = { "socket.timeout.ms": 2000, "request.timeout.ms": 1000 };
    const values = ["OPEN", "CLOSED"];
    await (await peerOf(kafka)).call("produce_singly", { topic: "held-control", values, config });
    await release();
    expect(await logOf("held-control")).toEqual(values);
  });

  test("does not land after a newer one either if its call has failed", async () => {
    const write = writerOf("given-up", { retryForMs: 0 });
    await write("NEW");
    const release = holdNextWrite();
    await expect(write("OPEN")).rejects.toMatchObject({ code: "BROKER_UNAVAILABLE" });
    await write("CLOSED");
    await release();
    expect(await statesIn("given-up")).toEqual(["NEW", "CLOSED"]);
  });

  test("does not hide the next one if it has landed after all", async () => {
    const write = writerOf("landed", { retryForMs: 0 });
    next(API.produce, "drop");
    await expect(write("OPEN")).rejects.toMatchObject({ code: "BROKER_UNAVAILABLE" });
    await write("CLOSED");
    expect(await statesIn("landed")).toEqual(["OPEN", "CLOSED"]);
  });
});

test("without idempotence it goes on, and warns once", async () => {
  const CLUSTER_AUTHORIZATION_FAILED = 31;
  proxy.onReply = ({ apiKey, clientId }, reply) => {
    if (apiKey !== API.initProducerId || clientId !== "forbidden") return;
    reply.writeInt16BE(CLUSTER_AUTHORIZATION_FAILED, 12);
  };
  proxy.onRequest = (request) => {
    if (request.apiKey !== API.produce || request.clientId !== "old-format") return undefined;
    return produceOf(request).producerId < 0 ? undefined : produceReply(request, 43);
  };
  for (const clientId of ["ancient", "forbidden", "old-format"]) {
    const options = { kafka: { brokers: kafka, clientId }, topic: "unnumbered" };
    await send(options, clientId);
    await send(options, "again");
  }
  expect((await logOf("unnumbered")).join()).toBe("ancient,again,forbidden,again,old-format,again");
  expect(warnings).toEqual([
    expect.stringMatching(/"unnumbered" are not idempotent, as the broker does not offer it/),
    expect.stringContaining("CLUSTER_AUTHORIZATION_FAILED"),
    expect.stringContaining("UNSUPPORTED_FOR_MESSAGE_FORMAT"),
  ]);
});

test("a broker that has forgotten the producer gets the batch under a new number", async () => {
  // OUT_OF_ORDER_SEQUENCE_NUMBER, INVALID_PRODUCER_EPOCH, INVALID_PRODUCER_ID_MAPPING, UNKNOWN_PRODUCER_ID
  for (const error of [0, 45, 47, 49, 59]) {
    let once = error;
    proxy.onRequest = (request) => {
      if (request.apiKey !== API.produce || !once) return undefined;
      once = 0;
      return produceReply(request, error);
    };
    await send({ kafka, topic: "forgotten" }, `${error}`);
  }
  expect(await logOf("forgotten")).toEqual(["0", "45", "47", "49", "59"]);
});

test("a throttled event hub gets smaller requests, and every event once", async () => {
  const POLICY_VIOLATION = 44;
  proxy.onRequest = (request) => {
    if (request.apiKey !== API.produce || produceOf(request).records <= 1500) return undefined;
    return produceReply(request, POLICY_VIOLATION);
  };
  const values = numbers(45_000).map(String);
  await send({ kafka, topic: "overloaded" }, ...values);
  expect(await valuesIn({ kafka, topic: "overloaded" })).toEqual(values);
  expect(Math.max(...produces().map((request) => produceOf(request).records))).toBe(5000);
});

test("a topic's size limit is learned once", async () => {
  const values = numbers(200).map((n) => `${n}`.padEnd(1000));
  await send({ kafka, topic: "small" }, ...values);
  proxy.reset();
  await send({ kafka, topic: "small" }, ...values);
  expect(Math.max(...produces().map(({ frame }) => frame.length))).toBeLessThan(20_000);
  expect(await logOf("small")).toEqual([...values, ...values]);
});

test("a record that makes the broker hang up, as Event Hubs does, fails alone", async () => {
  proxy.onRequest = ({ frame }) => (frame.length > 1_046_528 ? "drop" : undefined);
  const writer = new KafkaAvroWriter({ kafka, topic: "hung-up", schema: '"string"' });
  const calls = ["a", "x".repeat(1_100_000), "b"].map((value) => writer.write(value));
  expect(await Promise.allSettled(calls)).toMatchObject([
    { status: "fulfilled" },
    { reason: { message: expect.stringContaining("MESSAGE_TOO_LARGE") } },
    { status: "fulfilled" },
  ]);
  expect(await logOf("hung-up")).toEqual(["\x02a", "\x02b"]);
});

test("an outage of one partition fails only the calls for that one", async () => {
  const NOT_ENOUGH_REPLICAS = 19;
  proxy.onReply = ({ apiKey }, reply) => {
    const first = 18 + "half-down".length;
    for (let at = first; apiKey === API.produce && at + 30 <= reply.length; at += 30) {
      if (reply.readInt32BE(at) === 1) reply.writeInt16BE(NOT_ENOUGH_REPLICAS, at + 4);
    }
  };
  const options = { kafka: { brokers: kafka, retryForMs: 500 }, topic: "half-down" };
  await until(() => openProducer(options).catch(() => false));
  const writer = new KafkaAvroWriter({ ...options, schema: '"int"' });
  const outcomes = await Promise.allSettled(
    numbers(20).map((n) => writer.write(n, { key: `${n}` })),
  );
  const healthy = (await broker.peer.consume("half-down")).filter(
    ({ partition }) => partition === 0,
  );
  expect(healthy.length).toBeGreaterThan(0);
  expect(numbers(20).filter((n) => outcomes[n]!.status === "fulfilled")).toEqual(
    healthy.map(({ key }) => Number(unhex(key))),
  );
});
