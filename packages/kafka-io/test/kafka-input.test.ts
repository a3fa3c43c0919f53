import { inspect } from "node:util";
import { readKafkaInput } from "@avro-bridge/kafka-io/internal";

const KEY = "c2VjcmV0+/8=";
const HUBS = `Endpoint=sb://shop.servicebus.windows.net/;SharedAccessKeyName=reader;SharedAccessKey=${KEY}`;
const { endpointOf } = require("../dist/config/endpoint");
const endpoint = (input: any) => endpointOf(readKafkaInput(input));

test.each([
  ["a:1, b:2,", ["a", 1, "b", 2]],
  ["kafka_1", ["kafka_1", 9092]],
  ["SASL_SSL://a.example:9093", ["a.example", 9093]],
  [{ brokers: ["[::1]:5", "a:1,b:2"] }, ["::1", 5, "a", 1, "b", 2]],
])("the brokers of %j", (input, expected) => {
  expect(endpoint(input).brokers.flatMap(Object.values)).toEqual(expected);
});

describe("an Event Hubs connection string", () => {
  test.each([HUBS, ` ${HUBS};EntityPath=orders\n`])(
    "alone gives address, TLS and login",
    (text) => {
      expect(endpoint(text)).toMatchObject({
        brokers: [{ host: "shop.servicebus.windows.net", port: 9093 }],
        tls: { verifyHostname: true },
        sasl: { mechanism: "PLAIN", username: "$ConnectionString", password: text.trim() },
      });
    },
  );

  test("of the emulator gives no TLS", () => {
    const text = HUBS.replace(/sb:[^;]*/, "sb://localhost") + ";UseDevelopmentEmulator=true;";
    expect(endpoint(text)).toMatchObject({
      brokers: [{ host: "localhost", port: 9092 }],
      tls: undefined,
    });
  });

  test("in a variable is read where it is used, and stays out of the config", () => {
    const config = readKafkaInput({ connectionString: { env: "KAFKA_TEST_HUBS" } });
    expect(() => endpointOf(config)).toThrow(/KAFKA_TEST_HUBS is not set/);
    process.env.KAFKA_TEST_HUBS = HUBS;
    expect(endpointOf(config).sasl.password).toBe(HUBS);
    expect(config).toEqual({ connectionString: { env: "KAFKA_TEST_HUBS" } });
  });
});

test.each<[string, any, object]>([
  [
    "Confluent Cloud's Java file, with the registry's keys too",
    {
      "bootstrap.servers": "a:9092",
      "security.protocol": "SASL_SSL",
      "sasl.mechanism": "PLAIN",
      "sasl.jaas.config": `x.PlainLoginModule required username='KEY' password="a\\"b; c='d'";`,
      "schema.registry.url": "https://registry",
      "session.timeout.ms": 45000,
      "request.timeout.ms": 60000,
    },
    {
      brokers: "a:9092",
      tls: true,
      timeoutMs: 60000,
      sasl: { mechanism: "PLAIN", username: "KEY", password: `a"b; c='d'` },
    },
  ],
  [
    "librdkafka's",
    {
      "metadata.broker.list": "a:1",
      "security.protocol": "sasl_ssl",
      "sasl.mechanisms": "SCRAM-SHA-512",
      "sasl.username": "app",
      "sasl.password": { env: "PASSWORD" },
      "ssl.ca.location": "ca.pem",
    },
    {
      brokers: "a:1",
      tls: { ca: { file: "ca.pem" } },
      sasl: { mechanism: "SCRAM-SHA-512", username: "app", password: { env: "PASSWORD" } },
    },
  ],
  [
    "Spark's, for Event Hubs",
    {
      "kafka.bootstrap.servers": "a:9093",
      "kafka.security.protocol": "SASL_SSL",
      "kafka.sasl.jaas.config": `x.PlainLoginModule required username="$ConnectionString" password="${HUBS}";`,
    },
    { brokers: "a:9093", tls: true, connectionString: HUBS },
  ],
])("properties: %s", (_, properties, config) => {
  expect(readKafkaInput(properties)).toEqual(config);
  expect(readKafkaInput(config as any)).toEqual(config);
});

test("Java's consumer gets a secret as a reference, so that it stays out of the job graph", () => {
  const { consumerProperties } = require("../dist/stream/consumer-properties");
  process.env.KAFKA_TEST_STREAM = HUBS;
  const kafka = readKafkaInput({ connectionString: { env: "KAFKA_TEST_STREAM" } });
  const consumer = consumerProperties({ kafka, committedOnly: true });
  expect(JSON.stringify(consumer)).not.toContain(KEY);
  expect(consumer).toMatchObject({
    "bootstrap.servers": "shop.servicebus.windows.net:9093",
    "security.protocol": "SASL_SSL",
    "sasl.username": "$ConnectionString",
    "sasl.password": { env: "KAFKA_TEST_STREAM" },
  });
});

const oauth = {
  "bootstrap.servers": "a:1",
  "security.protocol": "SASL_SSL",
  "sasl.mechanism": "OAUTHBEARER",
};
const tokenUrl = "https://issuer/token";
const client = { tokenUrl, clientId: "id", clientSecret: KEY, scope: "s" };
const extensions = { logicalCluster: "lkc-1", identityPoolId: "pool-1" };
const IAM = "software.amazon.msk.auth.iam";

test.each<[string, object, object]>([
  [
    "Confluent Cloud's for Java",
    {
      "sasl.oauthbearer.token.endpoint.url": tokenUrl,
      "sasl.jaas.config": `x.OAuthBearerLoginModule required clientId='id' clientSecret='${KEY}' scope='s' extension_logicalCluster='lkc-1' extension_identityPoolId='pool-1';`,
    },
    { ...client, extensions },
  ],
  [
    "Kafka 4.1's, with a trust store for the issuer",
    {
      "sasl.oauthbearer.token.endpoint.url": tokenUrl,
      "sasl.oauthbearer.client.credentials.client.id": "id",
      "sasl.oauthbearer.client.credentials.client.secret": KEY,
      "sasl.oauthbearer.scope": "s",
      "sasl.jaas.config": 'x required ssl.truststore.location="a.jks" ssl.truststore.password="p";',
    },
    { ...client, tls: { trustStore: { file: "a.jks" }, trustStorePassword: "p" } },
  ],
  [
    "librdkafka's",
    {
      "sasl.oauthbearer.method": "oidc",
      "sasl.oauthbearer.token.endpoint.url": tokenUrl,
      "sasl.oauthbearer.client.id": "id",
      "sasl.oauthbearer.client.secret": KEY,
      "sasl.oauthbearer.scope": "s",
      "sasl.oauthbearer.extensions": "logicalCluster=lkc-1, identityPoolId=pool-1",
    },
    { ...client, extensions },
  ],
  [
    "Strimzi's",
    {
      "sasl.jaas.config": `x required oauth.client.id="id" oauth.client.secret="${KEY}" oauth.scope="s" oauth.token.endpoint.uri="${tokenUrl}";`,
    },
    client,
  ],
  [
    "a token in a file",
    { "sasl.oauthbearer.token.endpoint.url": "file:/run/token" },
    { token: { file: "/run/token" } },
  ],
  [
    "MSK's own mechanism",
    {
      "sasl.mechanism": "AWS_MSK_IAM",
      "sasl.jaas.config": `${IAM}.IAMLoginModule required awsProfileName="shop";`,
    },
    { aws: { profile: "shop" } },
  ],
  [
    "MSK's over OAUTHBEARER",
    { "sasl.login.callback.handler.class": `${IAM}.IAMOAuthBearerLoginCallbackHandler` },
    { aws: {} },
  ],
])("token properties: %s", (_, properties, login) => {
  expect(readKafkaInput({ ...oauth, ...properties }).sasl).toEqual({
    mechanism: "OAUTHBEARER",
    ...login,
  });
});

const bearer = (login: object) => ({
  brokers: "a:1",
  sasl: { mechanism: "OAUTHBEARER", ...login },
});
const sasl = { username: "app", password: KEY };
const servers = { "bootstrap.servers": "a:1" };

test.each<[any, RegExp]>([
  [7, /found a number/],
  [{}, /give "brokers" or "connectionString"/],
  [{ brokers: [] }, /broker 1 must be host:port/],
  ["a:1,b:99999", /broker 2 must be host:port/],
  [`https://user:${KEY}@a:1`, /broker 1 must be host:port/],
  [{ broker: "a:1" }, /did you mean "brokers"/],
  [{ brokers: "a:1", sasl: { ...sasl, mechanism: "GSSAPI" } }, /"mechanism" must be "PLAIN"/],
  [{ brokers: "a:1", sasl: { password: KEY } }, /"username" is required/],
  [{ brokers: "a:1", tls: { ca: "ca.pem" } }, /PEM text/],
  [{ connectionString: HUBS, sasl }, /not both/],
  [HUBS.replace("sb:", "https:"), /needs Endpoint=sb:/],
  [HUBS.replace("SharedAccessKey=", "SharedAccessSignature="), /cannot use a token/],
  [{ "client.id": "a" }, /"bootstrap.servers" is required/],
  [{ ...servers, "sasl.password": KEY }, /needs "security.protocol"/],
  [{ ...servers, "security.protocol": "TLS" }, /must be PLAINTEXT/],
  [{ ...servers, "security.protocol": "SASL_SSL" }, /needs a user name and password/],
  [
    { ...servers, "security.protocol": "SASL_SSL", "sasl.mechanism": "OAUTHBEARER" },
    /OAUTHBEARER needs "sasl.oauthbearer.token.endpoint.url"/,
  ],
  [{ ...servers, "security.protocol": "SASL_SSL", "sasl.mechanism": "GSSAPI" }, /must be PLAIN/],
  [
    { ...oauth, "sasl.jaas.config": `msk.auth.iam.X awsRoleSecretAccessKey="${KEY}";` },
    /a profile/,
  ],
  [bearer({}), /exactly one of/],
  [bearer({ token: KEY, aws: {} }), /exactly one of/],
  [bearer({ tokenUrl: "https://a", clientSecret: KEY }), /"clientId" is required/],
  [
    bearer({ tokenUrl: `https://a:${KEY.slice(0, 8)}@b`, clientId: "a", clientSecret: KEY }),
    /no user name/,
  ],
  [bearer({ token: KEY, extensions: { a: "b\x01auth=c" } }), /"extensions" must be/],
  [bearer({ azure: { clientSecret: KEY } }), /"tenantId" is required/],
])("bad input %# is refused without its secret", (input, message) => {
  expect(() => readKafkaInput(input)).toThrow(message);
  try {
    readKafkaInput(input);
  } catch (error) {
    expect(error).toMatchObject({ family: "configuration", code: "INVALID_OPTION" });
    expect(inspect(error)).not.toContain(KEY);
  }
});
