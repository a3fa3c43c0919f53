import { randomBytes } from "node:crypto";
import { fetchMavenArtifacts, runProcess } from "@avro-bridge/beam-runtime/internal/tools";
import { CreateValues, FromAvro, runPipeline } from "@avro-bridge/beam-transforms";
import { createDecoder } from "@avro-bridge/core-codec";
import { followKafka, KafkaAvroWriter, ReadFromKafka, WriteToKafka } from "@avro-bridge/kafka-io";
import { KAFKA_ARTIFACTS } from "@avro-bridge/kafka-io/internal";
import { startLocalRegistry } from "@avro-bridge/registry-confluent/local";
import { fixedWindows, windowInto } from "apache-beam";
import { numbers, useBroker } from "./support/broker";
import { hex, unhex } from "./support/peer";
import { AWKWARD, collect, read, watchWarnings, write } from "./support/pipelines";

const broker = useBroker();
const at = (topic: string) => ({ kafka: broker.address, topic });
const warnings = watchWarnings();
const STRICT = {
  "cleanup.policy": "compact",
  "max.message.bytes": "5000",
  "message.timestamp.before.max.ms": "3600000",
};
const headersOf = ({ headers }: any) =>
  Object.fromEntries(headers.map(({ key, value }: any) => [key, unhex(value)]));

beforeAll(() =>
  broker.peer.createTopics(
    ...["source", "copy", "forms", "dead", "plain", "refused"],
    ...["none", "gzip", "snappy", "lz4", "zstd"].map((type) => `compressed-${type}`),
    ...["ours", "theirs", "spread", "framed"].map((name) => ({ name, partitions: 7 })),
    { name: "small", config: { "max.message.bytes": "5000" } },
    { name: "large", config: { "max.message.bytes": "20000000" } },
    { name: "compact", config: { "cleanup.policy": "compact" } },
    ...["junk", "junk-dead", "windowed", "quota", "converted"],
    ...["pointers", "parts", "deep"].map((name) => ({
      name,
      config: { "max.message.bytes": "5000" },
    })),
    { name: "keyed-dead", config: { "cleanup.policy": "compact" } },
    ...["strict", "strict-calls"].map((name) => ({
      name,
      partitions: name === "strict" ? 1 : 3,
      config: STRICT,
    })),
  ),
);

describe("WriteToKafka", () => {
  test("copies a topic exactly, to the topic that it is given", async () => {
    await broker.peer.produce("source", AWKWARD);
    const { counters } = await runPipeline((root) =>
      root.apply(new ReadFromKafka(at("source"))).apply(new WriteToKafka(at("copy"))),
    );
    expect(await broker.peer.consume("copy")).toEqual(
      AWKWARD.map((record, offset) => ({ ...record, partition: 0, offset })),
    );
    expect(counters).toMatchObject({ "kafka.read": 5, "kafka.written": 5 });
  });

  test("takes bare bytes, null, strings, and messages from other partitions", async () => {
    const before = Date.now();
    await write(at("forms"), [
      Uint8Array.of(1),
      null,
      { key: "é", value: "", headers: { a: ["1", "2"] }, contentType: "text/plain" },
      { value: Buffer.of(2), topic: "elsewhere", partition: 9, offset: 99n },
    ]);
    const records = await broker.peer.consume("forms");
    const headers = [
      { key: "a", value: "31" },
      { key: "a", value: "32" },
      { key: "content-type", value: hex("text/plain") },
    ];
    expect(records).toMatchObject([
      { key: null, value: "01", headers: [] },
      { key: null, value: null },
      { key: "c3a9", value: "", headers },
      { key: null, value: "02", offset: 3 },
    ]);
    expect(Math.min(...records.map(({ time }) => time))).toBeGreaterThanOrEqual(before);
  });

  test("sends each key where the Java client's partitioner does", async () => {
    const keys = numbers(500).map((n) => Buffer.from(numbers(n % 23).map((i) => n * 131 + i * 97)));
    await write(
      at("ours"),
      keys.map((key, n) => ({ key, value: `${n}` })),
    );
    await broker.peer.produce(
      "theirs",
      keys.map((key, n) => ({ key: hex(key), value: hex(`${n}`) })),
    );
    const places = async (topic: string) =>
      (await broker.peer.consume(topic)).map(({ partition, value }) => [partition, value]);
    expect(await places("ours")).toEqual(await places("theirs"));
  });

  test("spreads records without a key over the partitions", async () => {
    await write(
      at("spread"),
      numbers(700).map(() => Buffer.alloc(1000)),
    );
    const partitions = (await read(at("spread"))).map(({ partition }) => partition);
    expect(partitions).toHaveLength(700);
    expect(new Set(partitions).size).toBe(7);
  });

  test.each(["none", "gzip", "snappy", "lz4", "zstd"] as const)(
    "keeps the order over several requests, compressed with %s",
    async (compression) => {
      const topic = `compressed-${compression}`;
      const values = numbers(3000).map((n) => `${n} ${"pattern ".repeat(n % 250)}`);
      await write(
        { ...at(topic), compression },
        values.map((value) => ({ value })),
      );
      expect((await broker.peer.consume(topic)).map(({ value }) => unhex(value))).toEqual(values);
    },
  );

  test("divides a batch that is over the topic's limit", async () => {
    const values = numbers(100).map((n) => `${n}`.padEnd(900));
    await write(
      at("small"),
      values.map((value) => ({ value })),
    );
    expect((await broker.peer.consume("small")).map(({ value }) => unhex(value))).toEqual(values);
  });

  test("writes a 10 MB record where the topic allows it", async () => {
    const values = [Buffer.of(1), randomBytes(10_000_000), Buffer.of(2)];
    await write(at("large"), values);
    const same = (await read(at("large"))).map(({ value }, n) => value!.equals(values[n]!));
    expect(same).toEqual([true, true, true]);
  });

  test.each<[string, unknown, object]>([
    ["small", Buffer.alloc(6000), { code: "BROKER_REFUSED", message: /max\.message\.bytes/ }],
    ["compact", Buffer.of(1), { code: "BROKER_REFUSED", message: /needs a key/ }],
    ["refused", { id: 1 }, { code: "INVALID_VALUE", message: /encode it first/ }],
    ["refused", { id: 1, value: null }, { code: "UNKNOWN_FIELD", message: /no place for "id"/ }],
    ["refused", { value: { id: 1 } }, { code: "INVALID_VALUE", message: /value.*encode it first/ }],
    ["refused", { key: 8, value: null }, { code: "INVALID_VALUE", message: /key.*found a number/ }],
    ["refused", { value: "\ud800" }, { code: "INVALID_VALUE", message: /lone surrogate/ }],
    ["refused", { value: "", timestamp: 5 }, { code: "INVALID_VALUE", message: /valid Date/ }],
    [
      "refused",
      { value: "", headers: [{ key: "a" }] },
      { code: "INVALID_VALUE", message: /\[0\]/ },
    ],
  ])("fails for what topic %s cannot hold (%#)", async (topic, element, { code, message }: any) => {
    const failure = { code, message: expect.stringMatching(message) };
    await expect(write(at(topic), [element])).rejects.toMatchObject(failure);
  });

  test("makes a missing topic only when asked", async () => {
    await expect(write(at("new"), [null])).rejects.toMatchObject({ code: "TOPIC_NOT_FOUND" });
    await write({ ...at("new"), autoCreateTopic: true }, [null]);
    expect(await broker.peer.consume("new")).toHaveLength(1);
  });

  test("writes a record that failed to encode as JSON that loses nothing", async () => {
    const element = { id: 2n ** 63n - 1n, bytes: Buffer.of(255), at: new Date(0), n: [NaN, -0] };
    await write(at("dead"), [
      { element, code: "MISSING_FIELD", message: "no total", path: "total" },
    ]);
    const [{ value, headers }]: any = await broker.peer.consume("dead");
    expect(JSON.parse(unhex(value))).toEqual({
      id: { $long: "9223372036854775807" },
      bytes: { $hex: "ff" },
      at: { $date: "1970-01-01T00:00:00.000Z" },
      n: [{ $float: "NaN" }, { $float: "-0" }],
    });
    expect(headers.map(({ key, value }: any) => `${key}=${unhex(value)}`)).toEqual([
      "dead-letter.code=MISSING_FIELD",
      "dead-letter.message=no total",
      "dead-letter.path=total",
      "dead-letter.format=json",
    ]);
  });
});

test("a quota slows a write down, and repeats no record", async () => {
  const { classPath } = await fetchMavenArtifacts(KAFKA_ARTIFACTS);
  await runProcess("java", [
    ...["-XX:TieredStopAtLevel=1", "-cp", classPath, "kafka.admin.ConfigCommand"],
    ...["--bootstrap-server", broker.address, "--alter", "--client", "slow"],
    ...["--add-config", "producer_byte_rate=60000"],
  ]);
  // The first request earns a pause of five seconds, so the second would time out unless it waited.
  const kafka = { brokers: broker.address, clientId: "slow", timeoutMs: 4000, retryForMs: 0 };
  const values = numbers(1000).map((n) => `${n}`.padEnd(1000));
  await write(
    { kafka, topic: "quota" },
    values.map((value) => ({ value })),
  );
  expect((await broker.peer.consume("quota")).map(({ value }) => unhex(value))).toEqual(values);
});

describe("records that the broker refuses", () => {
  const origin = { topic: "orders", partition: 3, offset: 7n };

  test.each([{ value: Buffer.alloc(6000) }, { value: 5 }])(
    "an error names where the record came from (%#)",
    (message) =>
      expect(write(at("small"), [{ ...message, ...origin }])).rejects.toThrow(
        '(topic "orders", partition 3, offset 7)',
      ),
  );

  test("also when several requests have gone before it, and more are filling", async () => {
    const messages = numbers(27_000).map((n) => ({
      ...origin,
      offset: BigInt(n),
      value: Buffer.alloc(n === 15_000 ? 6000 : 0),
    }));
    await expect(write(at("deep"), messages)).rejects.toThrow("partition 3, offset 15000)");
  });

  test("withDeadLetters() sets aside just those, and writes the rest in order", async () => {
    const bad: Record<number, object> = {
      0: { key: null },
      13: { value: "x".repeat(6000) },
      14: { timestamp: new Date(0) },
      50: { value: 5 },
      99: { key: null },
    };
    const messages = numbers(100).map((n) => ({ key: `${n}`, value: `${n}`, ...bad[n] }));
    let letters: { value: any }[] = [];
    const { counters } = await runPipeline((root) => {
      const input = root.apply(new CreateValues<any>(messages));
      letters = collect(input.apply(new WriteToKafka(at("strict")).withDeadLetters()).deadLetters);
    });
    expect((await broker.peer.consume("strict")).map(({ value }) => Number(unhex(value)))).toEqual(
      numbers(100).filter((n) => !bad[n]),
    );
    const refused = (n: number, reason: string) => ({
      element: messages[n],
      code: "RECORD_REFUSED",
      message: expect.stringContaining(reason),
    });
    expect(letters.map(({ value }) => value)).toMatchObject([
      { element: messages[50], code: "INVALID_VALUE", path: "value" },
      refused(0, "INVALID_RECORD"),
      refused(13, "MESSAGE_TOO_LARGE"),
      refused(14, "INVALID_TIMESTAMP"),
      refused(99, "INVALID_RECORD"),
    ]);
    expect(counters).toMatchObject({ "kafka.written": 95, "kafka.deadLetters": 5 });
  });

  test("a dead letter keeps the time of its own element, in windows too", async () => {
    const times = [1.7e12, 1.71e12, 1.72e12];
    await broker.peer.produce(
      "windowed",
      times.map((time) => ({ value: "00", time })),
    );
    let letters: { time: number }[] = [];
    await runPipeline((root) => {
      const input = root
        .apply(new ReadFromKafka(at("windowed")))
        .apply(windowInto(fixedWindows(60)));
      letters = collect(input.apply(new WriteToKafka(at("strict")).withDeadLetters()).deadLetters);
    });
    expect(letters.map(({ time }) => time)).toEqual(times);
  });

  test("1.5 MB of junk that came compressed blocks no follower, and is kept whole", async () => {
    const junk = hex(Buffer.alloc(1_500_000, 0xff));
    const config = { "compression.type": "zstd", "message.max.bytes": 10_000_000 };
    await broker.peer.produce("junk", [{ value: "02" }, { value: junk }, { value: "04" }], config);
    const stop = new AbortController();
    let good: { value: unknown }[] = [];
    const options = { ...at("junk"), group: "g", signal: stop.signal, onRound: () => stop.abort() };
    await followKafka(options, (messages) => {
      const { output, deadLetters } = messages.apply(
        new FromAvro({ schema: '"int"' }).withDeadLetters(),
      );
      good = collect(output);
      deadLetters.apply(new WriteToKafka(at("junk-dead")));
    });
    expect(good.map(({ value }) => value)).toEqual([1, 2]);
    expect(await broker.peer.committed("junk", "g")).toEqual([3]);
    const letters = await broker.peer.consume("junk-dead");
    expect(letters.map(({ value }) => value === junk)).toEqual([true]);
    expect(headersOf(letters[0])).toMatchObject({ "dead-letter.offset": "1" });
  });

  const failure = { code: "MALFORMED", message: "junk" };

  test("a dead letter that is too large even compressed points to the original", async () => {
    const element = { key: randomBytes(6000), value: randomBytes(6000), ...origin };
    const { counters } = await write(at("pointers"), [{ element, ...failure }]);
    const letters = await broker.peer.consume("pointers");
    expect(letters).toMatchObject([{ key: null, value: "" }]);
    expect(headersOf(letters[0])).toEqual({
      "dead-letter.code": "MALFORMED",
      "dead-letter.message": "junk",
      "dead-letter.topic": "orders",
      "dead-letter.partition": "3",
      "dead-letter.offset": "7",
      "dead-letter.format": "omitted",
    });
    expect(counters).toMatchObject({ "kafka.reducedDeadLetters": 1 });
    expect(warnings).toEqual([expect.stringContaining('(topic "orders", partition 3, offset 7)')]);
  });

  test("and is written in parts if there is no original to point to", async () => {
    const bytes = randomBytes(20_000);
    await write(at("parts"), [{ element: { bytes }, ...failure }]);
    const parts = await broker.peer.consume("parts");
    const json = parts.map(({ value }) => unhex(value)).join("");
    expect(JSON.parse(json)).toEqual({ bytes: { $hex: hex(bytes) } });
    expect(new Set(parts.map((part) => headersOf(part)["dead-letter.id"])).size).toBe(1);
    expect(headersOf(parts.at(-1))["dead-letter.part"]).toMatch(`-${json.length}/${json.length}`);
  });

  test("a dead letter without a key gets one where the topic needs it", async () => {
    await write(at("keyed-dead"), [{ element: Buffer.of(1), ...failure }]);
    const letters = await broker.peer.consume("keyed-dead");
    expect(letters).toMatchObject([{ key: expect.any(String), value: "01" }]);
    expect(headersOf(letters[0])).toMatchObject({ "dead-letter.key": "generated" });
  });
});

describe("KafkaAvroWriter", () => {
  const schema = { type: "record", name: "Count", fields: [{ name: "n", type: "int" }] };

  test("writes plain Avro, and goes on after a value that does not fit", async () => {
    const writer = new KafkaAvroWriter<{ n: number }>({ ...at("plain"), schema });
    const details = { key: "k", headers: [{ key: "h", value: "v" }], timestamp: new Date(1.7e12) };
    await writer.write({ n: 1 }, details);
    await expect(writer.write({ n: 0.5 })).rejects.toMatchObject({ path: "n" });
    await writer.writeAll(numbers(100_000, 2).map((n) => ({ n })));
    const messages = await read({ ...at("plain"), offsetsPerSplit: Infinity });
    expect(messages[0]).toMatchObject({
      key: Buffer.from("k"),
      headers: [{ key: "h", value: Buffer.from("v") }],
      timestamp: details.timestamp,
    });
    const decode = createDecoder<{ n: number }>(schema);
    expect(messages.map(({ value }) => decode(value!).n)).toEqual(numbers(100_001, 1));
  });

  test("goes on after the broker has refused a record", async () => {
    const writer = new KafkaAvroWriter<{ n: number }>({ ...at("compact"), schema });
    await expect(writer.write({ n: 1 })).rejects.toMatchObject({ code: "BROKER_REFUSED" });
    await writer.write({ n: 2 }, { key: "k" });
    expect(await broker.peer.consume("compact")).toMatchObject([{ value: "04" }]);
  });

  test("of many calls at once, only the one with the refused record fails", async () => {
    const writer = new KafkaAvroWriter<{ n: number }>({ ...at("strict-calls"), schema });
    const calls = numbers(100).map((n) =>
      writer.write({ n }, { key: `${n}`, timestamp: n === 42 ? new Date(0) : undefined }),
    );
    const outcomes = await Promise.allSettled(calls);
    expect(numbers(100).filter((n) => outcomes[n]!.status === "rejected")).toEqual([42]);
    await expect(calls[42]).rejects.toThrow(/"strict-calls" \(partition \d\).*INVALID_TIMESTAMP/);
    const keys = (await broker.peer.consume("strict-calls")).map(({ key }) => Number(unhex(key)));
    expect(keys.sort((a, b) => a - b)).toEqual(numbers(100).filter((n) => n !== 42));
  });

  test.each(["plain", "Confluent"])("takes converters and Connect's types (%s)", async (format) => {
    const { url: registry, close } = await startLocalRegistry();
    const day = { type: "int", "connect.name": "io.debezium.time.Date" };
    const cents = { type: "int", logicalType: "cents" };
    const fields = Object.entries({ day, cents }).map(([name, type]) => ({ name, type }));
    const converter = { decode: (n: number) => n / 100, encode: (euros: number) => euros * 100 };
    const writer = new KafkaAvroWriter<any, any>({
      ...at("converted"),
      ...(format === "Confluent" && { registry, autoRegister: true }),
      schema: { type: "record", name: "Sale", fields },
      keySchema: cents,
      converters: { cents: converter },
      connectTypes: true,
    } as any);
    await writer.write({ day: new Date("1970-01-03"), cents: 0.25 }, { key: 0.5 }).finally(close);
    const { key, value } = (await broker.peer.consume("converted")).at(-1)!;
    const prefix = format === "plain" ? 0 : 10;
    expect([key!.slice(prefix), value!.slice(prefix)]).toEqual(["64", "0432"]);
  });

  test("writes what Confluent's consumer reads, in the order of unawaited calls", async () => {
    const { url: registry, close } = await startLocalRegistry();
    try {
      const options = { ...at("framed"), registry, schema, keySchema: '"int"' };
      await expect(new KafkaAvroWriter(options).write({ n: 1 })).rejects.toThrow(/autoRegister/);
      const writer = new KafkaAvroWriter<any, number>({ ...options, autoRegister: true });
      const values = numbers(200).map((n) => (n % 3 === 1 ? null : { n }));
      await Promise.all(values.map((value) => writer.write(value, { key: 8 })));
      const found = await broker.peer.call("consume_avro", { topic: "framed", registry });
      expect(found).toMatchObject(values.map((value) => ({ key: 8, value })));
    } finally {
      await close();
    }
  });
});
