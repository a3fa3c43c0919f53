import { once } from "node:events";
import { connect, createServer, type Socket } from "node:net";
import { freePort } from "@avro-bridge/beam-runtime/internal/tools";
import { openProducer, readMessages } from "@avro-bridge/kafka-io/internal";
import { followKafka } from "@avro-bridge/kafka-io";
import { useBroker } from "./support/broker";

const [PRODUCE, FETCH, API_VERSIONS] = [0, 1, 18];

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
};

function onFrames(socket: Socket, take: (frame: Buffer) => void) {
  let held = Buffer.alloc(0);
  socket
    .on("error", () => {})
    .on("data", (bytes) => {
      held = Buffer.concat([held, bytes]);
      while (held.length >= 4 && held.length >= 4 + held.readInt32BE(0)) {
        const size = 4 + held.readInt32BE(0);
        take(held.subarray(0, size));
        held = held.subarray(size);
      }
    });
}

// The broker names this proxy as its address. It claims only Event Hubs' versions of the requests.
const requests: { apiKey: number; version: number; size: number }[] = [];
let tamper: (apiKey: number, reply: Buffer) => "drop" | "hang" | void = () => {};
let innerPort: number;
const proxy = createServer((client) => {
  const inner = connect(innerPort, "127.0.0.1");
  const asked: number[] = [];
  onFrames(client.unref(), (request) => {
    const apiKey = request.readInt16BE(4);
    requests.push({ apiKey, version: request.readInt16BE(6), size: request.length });
    asked.push(apiKey);
    inner.write(request);
  });
  onFrames(inner.unref(), (reply) => {
    const apiKey = asked.shift()!;
    for (let at = 14; apiKey === API_VERSIONS && at < reply.length; at += 6) {
      reply.writeInt16BE(EVENT_HUBS_VERSIONS[reply.readInt16BE(at)] ?? 0, at + 4);
    }
    const fault = tamper(apiKey, reply);
    if (fault === "drop") client.destroy();
    else if (fault !== "hang") client.write(reply);
  });
  client.on("close", () => inner.destroy());
});

let kafka: string;
const broker = useBroker(async () => {
  await once(proxy.listen(0, "127.0.0.1"), "listening");
  kafka = `127.0.0.1:${(proxy.address() as any).port}`;
  innerPort = await freePort();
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
beforeAll(() => broker.peer.createTopics("old", "repeated", "damaged"));
afterEach(() => void (tamper = () => {}));
afterAll(() => void proxy.close());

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
  tamper = (key) => {
    if (key !== apiKey) return undefined;
    tamper = () => {};
    return fault;
  };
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

  expect(new Set(requests.map(({ apiKey }) => `${apiKey}`))).toEqual(
    new Set(Object.keys(EVENT_HUBS_VERSIONS)),
  );
  expect(requests.filter(({ apiKey, version }) => version > EVENT_HUBS_VERSIONS[apiKey]!)).toEqual(
    [],
  );
  expect(Math.max(...requests.map(({ size }) => size))).toBeLessThan(1_000_000);
});

test("a lost or late reply is asked for again, so a write may repeat", async () => {
  const options = { kafka: { brokers: kafka, timeoutMs: 3000 }, topic: "repeated" };
  next(PRODUCE, "drop");
  await send(options, "a");
  next(FETCH, "hang");
  expect(await valuesIn(options)).toEqual(["a", "a"]);
});

test("a batch that is damaged on the way is an error, not a changed value", async () => {
  await send({ kafka, topic: "damaged" }, "amount=100");
  tamper = (apiKey, reply) =>
    void (apiKey === FETCH && reply.write("9", reply.indexOf("=100") + 1));
  await expect(valuesIn({ kafka, topic: "damaged" })).rejects.toMatchObject({
    code: "MALFORMED",
    message: expect.stringMatching(/offset 0 of topic "damaged", partition 0.*checksum/),
  });
});
