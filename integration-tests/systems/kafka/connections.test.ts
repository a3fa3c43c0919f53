import { once } from "node:events";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { createServer } from "node:net";
import { tmpdir } from "node:os";
import path from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { inspect } from "node:util";
import {
  FromAzureAvro,
  runPipeline,
  CreateValues,
  ToAzureAvro,
} from "@avro-bridge/beam-transforms";
import { freePort } from "@avro-bridge/beam-runtime/internal/tools";
import { type KafkaInput, ReadFromKafka, WriteToKafka } from "@avro-bridge/kafka-io";
import { openProducer } from "@avro-bridge/kafka-io/internal";
import { startAzureServer } from "../../support/azure-server";
import { keytoolIn, storeOf } from "../../support/keytool";
import { unhex } from "./support/peer";
import { collect, readTexts, write } from "./support/pipelines";
import { CONNECTION_STRING, PASSWORD, useSecuredBroker } from "./support/secured-broker";

const { broker, listeners, ca, client } = useSecuredBroker();
const login = { username: "app", password: PASSWORD };

beforeAll(async () => {
  await broker.peer.call("add_scram_user", { name: "app", password: PASSWORD });
  await broker.peer.createTopics("secured", "hub-content-type", "hub-preamble");
  process.env.KAFKA_TEST_PASSWORD = PASSWORD;
});

test.each<[string, () => KafkaInput]>([
  ["PLAIN", () => ({ brokers: listeners.sasl, sasl: login })],
  [
    "SCRAM-SHA-256 with a password from the environment",
    () => ({
      brokers: listeners.sasl,
      sasl: { ...login, mechanism: "SCRAM-SHA-256", password: { env: "KAFKA_TEST_PASSWORD" } },
    }),
  ],
  [
    "SCRAM-SHA-512 over TLS",
    () => ({
      brokers: listeners.saslTls,
      tls: { ca },
      sasl: { ...login, mechanism: "SCRAM-SHA-512" },
    }),
  ],
  ["mutual TLS", () => ({ brokers: listeners.mutualTls, tls: { ca, ...client } })],
  [
    "a connection string over TLS",
    () => ({ connectionString: CONNECTION_STRING, brokers: listeners.saslTls, tls: { ca } }),
  ],
  [
    "Java's properties",
    () => ({
      "bootstrap.servers": listeners.saslTls,
      "security.protocol": "SASL_SSL",
      "sasl.mechanism": "PLAIN",
      "sasl.jaas.config": `x.PlainLoginModule required username='app' password=${JSON.stringify(PASSWORD)};`,
      "ssl.truststore.certificates": ca,
    }),
  ],
  ["one of two brokers down", () => `127.0.0.1:1,${broker.address}`],
])("writes and reads with %s", async (name, kafka) => {
  await write({ kafka: kafka(), topic: "secured" }, [{ value: name }]);
  expect((await readTexts({ kafka: kafka(), topic: "secured" })).at(-1)).toBe(name);
});

test.each(["JKS", "PKCS12"])("writes and reads with keytool's %s stores", async (type) => {
  const folder = mkdtempSync(path.join(tmpdir(), "avro-bridge-test-"));
  const keytool = keytoolIn(folder);
  try {
    writeFileSync(path.join(folder, "ca.pem"), ca);
    writeFileSync(path.join(folder, "client.p12"), storeOf(client, "changeit"));
    await Promise.all([
      keytool(`-importcert -file ca.pem -keystore trust -storetype ${type} -storepass trust-pass`),
      keytool(
        `-importkeystore -srckeystore client.p12 -srcstorepass changeit -destkeystore keys -deststoretype ${type} -deststorepass changeit`,
      ),
    ]);
    const kafka = {
      "bootstrap.servers": listeners.mutualTls,
      "security.protocol": "SSL",
      "ssl.truststore.location": path.join(folder, "trust"),
      "ssl.truststore.password": "trust-pass",
      "ssl.keystore.location": path.join(folder, "keys"),
      "ssl.keystore.password": "changeit",
    };
    await write({ kafka, topic: "secured" }, [{ value: type }]);
    expect((await readTexts({ kafka, topic: "secured" })).at(-1)).toBe(type);
  } finally {
    rmSync(folder, { recursive: true });
  }
});

test("logs in again when a login has expired", async () => {
  const kafka = {
    brokers: listeners.sasl,
    sasl: { ...login, mechanism: "SCRAM-SHA-256" as const },
  };
  const producer = await openProducer({ kafka, topic: "secured" });
  await sleep(1200);
  await producer.send({ value: "later" });
  await producer.flush();
  expect((await readTexts({ kafka, topic: "secured" })).at(-1)).toBe("later");
});

test.each(["content-type", "preamble"] as const)(
  "carries Azure's %s framing over SASL PLAIN with $ConnectionString",
  async (framing) => {
    const azure = await startAzureServer();
    try {
      const kafka = { connectionString: CONNECTION_STRING, brokers: listeners.sasl, tls: false };
      const hub = { kafka, topic: `hub-${framing}` };
      const schema = { type: "record", name: "Sale", fields: [{ name: "id", type: "long" }] };
      const sales = [{ id: 1n }, null, { id: 2n ** 63n - 1n }];
      const registry = azure.config;
      await runPipeline((root) =>
        root
          .apply(new CreateValues(sales))
          .apply(new ToAzureAvro({ registry, group: "shop", schema, autoRegister: true, framing }))
          .apply(new WriteToKafka(hub)),
      );
      const [first] = await broker.peer.consume(hub.topic);
      const seen = [
        ...first!.headers.map(({ key, value }) => `${key}: ${unhex(value)}`),
        unhex(first!.value),
      ];
      expect(JSON.stringify(seen)).toMatch(
        framing === "preamble"
          ? /^\["(\\u0000){4}[\da-f]{32}\\u0002"\]$/
          : /^\["content-type: avro\/binary\+[\da-f]{32}","\\u0002"\]$/,
      );
      let found: { value: unknown }[] = [];
      await runPipeline((root) => {
        found = collect(root.apply(new ReadFromKafka(hub)).apply(new FromAzureAvro({ registry })));
      });
      expect(found.map(({ value }) => value)).toEqual(sales);
    } finally {
      await azure.close();
    }
  },
);

describe("a mistake is told within seconds, and without the password", () => {
  const wrong = { username: "app", password: "not-the-password" };
  const briefly = { retryForMs: 0 };
  // A server that accepts and says nothing.
  const silent = createServer((socket) => socket.resume().on("error", () => {}));
  beforeAll(() => once(silent.listen(0, "127.0.0.1"), "listening"));
  afterAll(() => void silent.close());

  test.each<[string, () => any, string, RegExp]>([
    [
      "a wrong address",
      async () => `127.0.0.1:${await freePort()}`,
      "BROKER_UNAVAILABLE",
      /127.0.0.1.*ECONNREFUSED/,
    ],
    [
      "a wrong password",
      () => ({ brokers: listeners.sasl, sasl: wrong }),
      "UNAUTHORIZED",
      /wrong user name or password/,
    ],
    [
      "a wrong SCRAM password",
      () => ({ brokers: listeners.sasl, sasl: { ...wrong, mechanism: "SCRAM-SHA-256" } }),
      "UNAUTHORIZED",
      /SCRAM-SHA-256: wrong user name or password/,
    ],
    [
      "a wrong connection string",
      () => ({
        connectionString: `${CONNECTION_STRING}${wrong.password}`,
        brokers: listeners.sasl,
        tls: false,
      }),
      "UNAUTHORIZED",
      /wrong user name or password/,
    ],
    [
      "a wrong mechanism",
      () => ({ brokers: listeners.sasl, sasl: { ...wrong, mechanism: "SCRAM-SHA-512" } }),
      "UNAUTHORIZED",
      /does not offer it/,
    ],
    [
      "a login where none is needed",
      () => ({ brokers: broker.address, sasl: wrong }),
      "UNAUTHORIZED",
      /does not offer it/,
    ],
    [
      "no login",
      () => ({ brokers: listeners.sasl, ...briefly }),
      "BROKER_UNAVAILABLE",
      /SASL is off/,
    ],
    [
      "no TLS",
      () => ({ brokers: listeners.saslTls, sasl: wrong, ...briefly }),
      "BROKER_UNAVAILABLE",
      /TLS is off/,
    ],
    [
      "TLS at a plain port",
      () => ({ brokers: broker.address, tls: true, ...briefly }),
      "BROKER_UNAVAILABLE",
      /TLS is on/,
    ],
    [
      "an unknown authority",
      () => ({ brokers: listeners.saslTls, tls: true, sasl: wrong }),
      "BROKER_REFUSED",
      /self.signed/,
    ],
    [
      "a wrong host name",
      () => ({
        brokers: listeners.saslTls.replace("127.0.0.1", "localhost"),
        tls: { ca },
        sasl: wrong,
      }),
      "BROKER_REFUSED",
      /does not match/,
    ],
    [
      "no client certificate",
      () => ({ brokers: listeners.mutualTls, tls: { ca } }),
      "BROKER_REFUSED",
      /TLS handshake/,
    ],
    [
      "a server that is not Kafka",
      () => ({
        brokers: `127.0.0.1:${(silent.address() as any).port}`,
        timeoutMs: 500,
        ...briefly,
      }),
      "BROKER_UNAVAILABLE",
      /no answer|timed out/,
    ],
  ])("%s", async (_, kafka, code, message) => {
    const options = { kafka: await kafka(), topic: "secured" };
    const started = Date.now();
    const error = await readTexts(options).catch((thrown) => thrown);
    expect(error).toMatchObject({ code, message: expect.stringMatching(message) });
    expect(inspect(error, { depth: 9, showHidden: true })).not.toContain(wrong.password);
    // Far from the two minutes for which a running job retries.
    expect(Date.now() - started).toBeLessThan(30_000);
  });

  test("a wrong topic, which is not created", async () => {
    await expect(readTexts({ kafka: broker.address, topic: "secuerd" })).rejects.toMatchObject({
      family: "configuration",
      code: "TOPIC_NOT_FOUND",
      message: `cannot find topic "secuerd" at ${broker.address}: no such topic`,
    });
  });
});
