import { once } from "node:events";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { createServer } from "node:http";
import { tmpdir } from "node:os";
import path from "node:path";
import { text } from "node:stream/consumers";
import { setTimeout as sleep } from "node:timers/promises";
import { inspect } from "node:util";
import { runProcess } from "@avro-bridge/beam-runtime/internal/tools";
import { KafkaAvroWriter } from "@avro-bridge/kafka-io";
import { peerOf, unhex } from "./support/peer";
import { followValues, readTexts, write } from "./support/pipelines";
import { API } from "./support/proxy";
import { useSecuredBroker } from "./support/secured-broker";

const { broker, listeners, link, ca } = useSecuredBroker();
const folder = mkdtempSync(path.join(tmpdir(), "avro-bridge-test-"));
const mechanism = "OAUTHBEARER";

function jwt(scope = "kafka", seconds = 600) {
  const now = Date.now() / 1000;
  const parts = [{ alg: "none" }, { sub: "app", scope, iat: now - 1, exp: now + seconds }];
  return `${parts.map((part) => Buffer.from(JSON.stringify(part)).toString("base64url")).join(".")}.`;
}

const asked: { url?: string; basic?: string; form: Record<string, string> }[] = [];
/** The issuer's next answers: a status, or a token. After these it gives good tokens. */
const answers: (number | string)[] = [];
const issuer = createServer(async (request, reply) => {
  const basic = request.headers.authorization && atob(request.headers.authorization.slice(6));
  const form = Object.fromEntries(new URLSearchParams(await text(request)));
  asked.push({ url: request.url, basic, form });
  const answer = answers.shift() ?? jwt();
  reply.writeHead(typeof answer === "number" ? answer : 200, {
    "content-type": "application/json",
    connection: "close",
  });
  reply.end(JSON.stringify({ access_token: answer, expires_in: 600 }));
});
let issuerUrl: string;

beforeAll(async () => {
  await once(issuer.listen(0, "127.0.0.1"), "listening");
  issuerUrl = `http://127.0.0.1:${(issuer.address() as any).port}`;
  await broker.peer.createTopics("tokens", "shipped");
});
afterEach(() => {
  link.proxy.reset();
  asked.length = answers.length = 0;
});
afterAll(() => {
  issuer.close();
  rmSync(folder, { recursive: true });
});

const writerOf = (kafka: any) =>
  new KafkaAvroWriter({ kafka, topic: "tokens", schema: '"string"' });
const watched = (login: object) => ({ brokers: listeners.watched, sasl: { mechanism, ...login } });
const clientOf = (clientId: string) => ({
  tokenUrl: `${issuerUrl}/token`,
  clientId,
  clientSecret: "s3cret",
});
const lastValue = async () => unhex((await broker.peer.consume("tokens")).at(-1)!.value).slice(1);

async function expectToWrite(kafka: object) {
  const value = expect.getState().currentTestName!.slice(0, 60);
  await writerOf(kafka).write(value);
  expect(await lastValue()).toBe(value);
}

/** What the first login said, split at SASL's separator. */
function firstLogin() {
  const { frame, body } = link.proxy.requests.find(
    ({ apiKey }) => apiKey === API.saslAuthenticate,
  )!;
  return frame.toString("utf8", body + 4).split("\x01");
}

test("client credentials, from the properties that librdkafka also logs in with", async () => {
  const properties = {
    "security.protocol": "SASL_PLAINTEXT",
    "sasl.mechanisms": mechanism,
    "sasl.oauthbearer.method": "oidc",
    "sasl.oauthbearer.token.endpoint.url": `${issuerUrl}/token`,
    "sasl.oauthbearer.client.id": "app",
    "sasl.oauthbearer.client.secret": "s3cret",
    "sasl.oauthbearer.scope": "kafka",
    "sasl.oauthbearer.extensions": "logicalCluster=lkc-1,identityPoolId=pool-1",
  };
  await expectToWrite({ "bootstrap.servers": listeners.watched, ...properties });
  expect(firstLogin()).toEqual([
    ...["n,,", expect.stringMatching(/^auth=Bearer ey/)],
    ...["logicalCluster=lkc-1", "identityPoolId=pool-1", "", ""],
  ]);
  const control = await peerOf(listeners.watched);
  await control.produce("tokens", [{ value: "00" }], properties);
  const form = { grant_type: "client_credentials", scope: "kafka" };
  const request = { url: "/token", basic: "app:s3cret", form };
  expect(asked).toEqual([request, request]); // one of ours for all connections, and one of theirs
});

test("Entra ID is asked for a token for the namespace", async () => {
  const azure = {
    tenantId: "shop",
    clientId: "app",
    clientSecret: "s3cret",
    authorityHost: issuerUrl,
  };
  await expectToWrite({ brokers: listeners.saslTls, tls: { ca }, sasl: { mechanism, azure } });
  expect(asked).toMatchObject([
    {
      url: "/shop/oauth2/v2.0/token",
      form: { client_id: "app", scope: "https://127.0.0.1/.default" },
    },
  ]);
});

test("MSK's properties send a token from AWS's signer", async () => {
  // Only MSK can check such a token, so the proxy hands the broker one that it can.
  let token = "";
  link.proxy.onRequest = (request) => {
    if (request.apiKey !== API.saslAuthenticate) return;
    token = /Bearer ([\w-]+)/.exec(request.frame.toString())![1]!;
    const login = Buffer.from(`n,,\x01auth=Bearer ${jwt()}\x01\x01`);
    request.frame = Buffer.concat([request.frame.subarray(0, request.body + 4), login]);
    request.frame.writeInt32BE(login.length, request.body);
    request.frame.writeInt32BE(request.frame.length - 4);
  };
  // In a process of its own, whose environment names the profile. That needs no server of AWS's.
  const credentials = path.join(folder, "credentials");
  writeFileSync(credentials, "[shop]\naws_access_key_id=AKIDTEST\naws_secret_access_key=dummy\n");
  const kafka = {
    "bootstrap.servers": listeners.watched,
    "security.protocol": "SASL_PLAINTEXT",
    "sasl.mechanism": "AWS_MSK_IAM",
    "sasl.jaas.config":
      'software.amazon.msk.auth.iam.IAMLoginModule required awsProfileName="shop";',
  };
  const options = JSON.stringify({ kafka, topic: "tokens", schema: '"string"' });
  const script = `new (require("@avro-bridge/kafka-io").KafkaAvroWriter)(${options}).write("MSK")`;
  const env = {
    AWS_SHARED_CREDENTIALS_FILE: credentials,
    AWS_CONFIG_FILE: credentials,
    AWS_REGION: "eu-west-1",
    AWS_EC2_METADATA_DISABLED: "true",
  };
  await runProcess(process.execPath, ["-e", script], { cwd: __dirname, env });
  expect(await lastValue()).toBe("MSK");
  const signed = new URL(Buffer.from(token, "base64url").toString());
  expect(signed.searchParams.get("Action")).toBe("kafka-cluster:Connect");
  expect(signed.searchParams.get("X-Amz-Credential")).toMatch(
    /^AKIDTEST\/\d+\/eu-west-1\/kafka-cluster/,
  );
});

test("a function travels to the pipeline's steps with what it captures", async () => {
  const tokens = { good: jwt() };
  const sasl = { mechanism, token: async () => tokens.good } as const;
  const options = { kafka: { brokers: listeners.saslTls, tls: { ca }, sasl }, topic: "shipped" };
  await write(options, [{ value: "a" }]);
  expect(await readTexts(options)).toEqual(["a"]);
  expect((await followValues(options, () => true)).values).toEqual(["a"]);
});

test("a token that has run out is replaced, from a function or in its file", async () => {
  const file = path.join(folder, "token");
  writeFileSync(file, jwt("kafka", 5));
  const fresh = () => ({ token: jwt("kafka", 5), expiresAt: new Date(Date.now() + 5000) });
  const writers = [fresh, { file }].map((token) => writerOf(watched({ token })));
  await Promise.all(writers.map((writer) => writer.write("before")));
  await sleep(5100);
  writeFileSync(file, jwt());
  link.proxy.reset();
  await Promise.all(writers.map((writer) => writer.write("after")));
  expect(await lastValue()).toBe("after");
  expect(firstLogin()[1]).toMatch(/^auth=Bearer /);
});

test("an issuer that is down for a moment, or gives a token that is refused, is asked again", async () => {
  answers.push(503, 503, jwt("other"));
  await expectToWrite(watched(clientOf("patient")));
  expect(asked).toHaveLength(4);
});

test.each<[string, () => object, string, RegExp]>([
  [
    "a wrong scope",
    () => ({ token: jwt("s3cret") }),
    "UNAUTHORIZED",
    /refuses the token \(insufficient_scope\)/,
  ],
  ["a wrong secret", () => (answers.push(401), clientOf("wrong")), "UNAUTHORIZED", /401/],
  ["a function that gives nothing", () => ({ token() {} }), "INVALID_OPTION", /must give a string/],
  [
    "a function that fails",
    () => ({ token: () => Promise.reject(new Error("vault is sealed")) }),
    "UNAUTHORIZED",
    /token function failed: vault is sealed/,
  ],
])("%s is told, without the secret", async (_, login, code, message) => {
  const error = await writerOf({ ...watched(login()), retryForMs: 0 })
    .write("x")
    .catch((thrown) => thrown);
  expect(error).toMatchObject({ code, message: expect.stringMatching(message) });
  expect(inspect(error, { depth: 9, showHidden: true })).not.toMatch(/s3cret|eyJ/);
});
