import { readConfluentInput, withPropertyDefaults } from "@avro-bridge/registry-confluent/internal";

const url = "http://a:8081";
const read = (properties: object) =>
  readConfluentInput({ "schema.registry.url": url, ...properties });

/** The options of a writer that has only a topic and these properties. */
const defaults = (properties: object, isKey?: boolean) =>
  withPropertyDefaults("test", { topic: "t", isKey }, read(properties).settings, "writer");

const KAFKA_KEYS = `bootstrap.servers acks retries client.id client.dns.lookup group.id linger.ms
  key.serializer value.serializer key.deserializer value.deserializer auto.offset.reset
  auto.commit.interval.ms enable.auto.commit allow.auto.create.topics auto.include.jmx.reporter
  security.protocol sasl.mechanism sasl.jaas.config sasl.username sasl.password
  sasl.oauthbearer.token.endpoint.url sasl.login.connect.timeout.ms sasl.login.read.timeout.ms
  ssl.truststore.location ssl.truststore.password ssl.endpoint.identification.algorithm ssl.protocol
  request.timeout.ms session.timeout.ms socket.timeout.ms default.api.timeout.ms retry.backoff.ms
  retry.backoff.max.ms fetch.max.wait.ms fetch.wait.max.ms max.poll.records max.block.ms
  message.send.max.retries max.request.size metadata.max.age.ms isolation.level application.id
  cache.max.bytes.buffering default.value.serde transaction.timeout.ms`.split(/\s+/);

test("a Kafka client's own keys, and those about Java classes, pass and change nothing", () => {
  const kafka = Object.fromEntries(KAFKA_KEYS.map((key) => [key, "x"]));
  const harmless = { "specific.avro.reader": true, "latest.cache.ttl.sec": "-1" };
  expect(read({ ...kafka, ...harmless }).config).toEqual({ url: [url] });
  expect(defaults({ ...kafka, ...harmless })).toEqual({ topic: "t" });
});

test.each<[object, object]>([
  [
    {
      "basic.auth.credentials.source": "USER_INFO ",
      "schema.registry.basic.auth.user.info": "k:s",
    },
    { auth: { userInfo: "k:s" } },
  ],
  [{ "basic.auth.credentials.source": "", "basic.auth.user.info": "" }, {}],
  [
    { "schema.registry.url": "http://k:s%20$&@a:8081", "basic.auth.credentials.source": "URL" },
    { auth: { userInfo: "k:s%20$&" } },
  ],
  [
    {
      "basic.auth.credentials.source": "SASL_INHERIT",
      "sasl.jaas.config": String.raw`PlainLoginModule required username='k' password="s\"'x";`,
    },
    { auth: { username: "k", password: `s"'x` } },
  ],
  [
    { "bearer.auth.token": { file: "t" }, "bearer.auth.logical.cluster": "lsrc-1" },
    { auth: { token: { file: "t" }, logicalCluster: "lsrc-1" } },
  ],
  [
    {
      "bearer.auth.credentials.source": "OAUTHBEARER",
      "bearer.auth.issuer.endpoint.url": "https://b/token",
      "bearer.auth.client.id": "id",
      "bearer.auth.client.secret": { env: "S" },
      "bearer.auth.scope": "sr",
      "bearer.auth.identity.pool.id": "pool",
      "bearer.auth.cache.expiry.buffer.seconds": "60",
    },
    {
      auth: {
        ...{ tokenUrl: "https://b/token", clientId: "id", clientSecret: { env: "S" } },
        ...{ scope: "sr", identityPoolId: "pool", renewBeforeMs: 60_000 },
      },
    },
  ],
  [
    { "max.retries": "0", "retries.wait.ms": 5, "schema.registry.retries.max.wait.ms": "9" },
    { retry: { attempts: 1, initialDelayMs: 5, maxDelayMs: 9 } },
  ],
  [{ "http.connect.timeout.ms": 100, "http.read.timeout.ms": 200 }, { timeoutMs: 300 }],
  [{ "request.header.X-Key": { env: "K" } }, { headers: { "X-Key": { env: "K" } } }],
  [{ "proxy.host": "p", "proxy.port": "3128" }, { proxy: "http://p:3128" }],
  [
    { "schema.registry.ssl.endpoint.identification.algorithm": "" },
    { tls: { verifyHostname: false } },
  ],
])("%j is translated", (properties, config) => {
  expect(read(properties).config).toEqual({ url: [url], ...config });
});

test("the serializer's keys become the options of a key's writer, or a value's", () => {
  const properties = {
    "auto.register.schemas": "FALSE",
    "use.latest.with.metadata": "major=2, 'a,b'='c=d'",
    "use.schema.id": -1,
    "normalize.schemas": "true",
    "key.subject.name.strategy": "io.confluent.kafka.serializers.subject.RecordNameStrategy",
    "value.schema.id.serializer": "HeaderSchemaIdSerializer",
  };
  const both = {
    ...{ topic: "t", autoRegister: false, normalize: true },
    ...{ version: "latest", withMetadata: { major: "2", "a,b": "c=d" } },
  };
  expect(defaults(properties, true)).toEqual({ ...both, isKey: true, strategy: "record" });
  expect(defaults(properties)).toEqual({ ...both, framing: "header" });
});

test("url.randomize changes only where the round starts", () => {
  const properties = {
    "schema.registry.url": "http://a,http://b",
    "schema.registry.url.randomize": true,
  };
  const orders = Array.from({ length: 64 }, () => read(properties).config.url.join());
  expect(new Set(orders)).toEqual(new Set(["http://a,http://b", "http://b,http://a"]));
});

test.each([
  ["schema.registy.url", "schema.registry.url"],
  ["schema.registry.urls", "schema.registry.url"],
  ["SCHEMA_REGISTRY_URL", "schema.registry.url"],
  ["basic.auth.userinfo", "basic.auth.user.info"],
  ["basic.auth.credential.source", "basic.auth.credentials.source"],
  ["auto.register.schema", "auto.register.schemas"],
  ["normalise.schemas", "normalize.schemas"],
  ["value.subject.strategy", "value.subject.name.strategy"],
  ["schema.registry.ssl.trustore.location", "schema.registry.ssl.truststore.location"],
])("%s is taken for a misspelling of %s", (key, meant) => {
  expect(() => read({ [key]: "x" })).toThrow(`unknown property "${key}"; did you mean "${meant}"?`);
});

test.each<[object, string]>([
  [
    { "schema.registry.url": undefined, "bootstrap.servers": "b" },
    '"schema.registry.url" is required',
  ],
  [{ "schema.registry.url": { env: "URL" } }, "must be plain text"],
  [{ "schema.registry.something.else": 1 }, "unknown property"],
  [{ retry: { attempts: 1 } }, 'Java properties or options such as "retry", not both'],
  [{ "max.retries": 1, "schema.registry.max.retries": 2 }, "with another value"],
  [{ "max.retries": "many" }, "must be an integer"],
  [{ "auto.register.schemas": "yes" }, "must be one of true, false"],
  [
    { "auto.register.schemas": true, "use.latest.version": true },
    'conflicts with "use.latest.version"',
  ],
  [{ "value.subject.name.strategy": "com.shop.RecordNameStrategy" }, "no other value is supported"],
  [{ "bearer.auth.credentials.source": "CUSTOM" }, "no other value is supported"],
  [{ "basic.auth.credentials.source": "USER_INFO" }, '"basic.auth.user.info" is required'],
  [
    { "basic.auth.user.info": "k:s", "bearer.auth.token": "t" },
    '"bearer.auth.token" would have no effect',
  ],
  [{ "use.latest.with.metadata": "a=b,c" }, "must be pairs"],
  [{ "rule.executors": "encrypt" }, "has no"],
  [{ "rule.executors.encrypt.colour": "x" }, "would have no effect"],
  [{ "auto.register.schemas": true, "propagate.schema.tags": true }, "is not supported"],
  [{ "schema.registry.ssl.enabled.protocols": "TLSv1.3" }, "is not supported"],
  [{ "abris.registryClient.class": "com.shop.Client" }, "is not supported"],
  [{ "proxy.host": "p" }, '"proxy.port" is required'],
])("%j is refused", (properties, message) => {
  expect(() => defaults(properties)).toThrow(message);
});
