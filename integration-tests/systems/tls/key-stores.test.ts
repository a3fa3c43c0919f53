// Stores that Java's keytool makes, against a registry that asks for a client's certificate.
import { once } from "node:events";
import { copyFileSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { createServer, type Server } from "node:https";
import { tmpdir } from "node:os";
import path from "node:path";
import type { TLSSocket } from "node:tls";
import { inspect } from "node:util";
import { ConfluentRegistry } from "@avro-bridge/registry-confluent";
import { keytoolIn } from "../../support/keytool";

const folder = mkdtempSync(path.join(tmpdir(), "avro-bridge-test-"));
const file = (name: string) => path.join(folder, name);
const keytool = keytoolIn(folder);
const JAVA_8 = "-J-Dkeystore.pkcs12.legacy";
let server: Server;

beforeAll(async () => {
  // One store signs them all: root, then issuer, then the server and two clients.
  const all = "-keystore all.p12 -storepass all-pass";
  for (const [alias, rest] of [
    ["root", "-keyalg RSA -ext bc:c"],
    ["issuer", "-keyalg EC -ext bc:c -signer root"],
    ["server", "-keyalg EC -signer issuer -ext san=ip:127.0.0.1"],
    ["ec", "-keyalg EC -signer issuer"],
    ["rsa", "-keyalg RSA -signer issuer"],
  ]) {
    await keytool(`-genkeypair ${all} -alias ${alias} -dname CN=${alias} ${rest}`);
  }
  const keys = (alias: string, name: string, rest: string) =>
    keytool(
      `-importkeystore -srckeystore all.p12 -srcstorepass all-pass -srcalias ${alias} -destkeystore ${name} -deststorepass store-pass ${rest}`,
    );
  const trust = (name: string, rest: string) =>
    keytool(`-importcert -keystore ${name} -storepass trust-pass ${rest}`);
  await Promise.all(
    ["root", "issuer"].map((name) =>
      keytool(`-exportcert ${all} -alias ${name} -rfc -file ${name}.pem`),
    ),
  );
  await Promise.all([
    keys("server", "server.p12", "-destkeypass store-pass"),
    keys("ec", "ec.jks", "-deststoretype JKS -destkeypass key-pass"),
    keys("rsa", "rsa.jks", "-deststoretype JKS -destkeypass store-pass"),
    keys("rsa", "modern.jks", "-destkeypass store-pass"),
    keys("ec", "java8.p12", `-destkeypass store-pass ${JAVA_8}`),
    trust("trust.jks", "-file root.pem -storetype JKS"),
    trust("trust.p12", "-file root.pem"),
    trust("trust-java8.p12", `-file root.pem ${JAVA_8}`),
    trust("issuer.p12", "-file issuer.pem"),
  ]);
  copyFileSync(file("trust.p12"), file("p12-named.jks"));
  writeFileSync(file("cut.jks"), readFileSync(file("trust.jks")).subarray(0, 200));

  const pfx = readFileSync(file("server.p12"));
  const ca = readFileSync(file("root.pem"));
  server = createServer(
    { pfx, passphrase: "store-pass", ca, requestCert: true },
    (request, reply) => {
      const { subject } = (request.socket as TLSSocket).getPeerCertificate();
      reply.writeHead(200, { "content-type": "application/json", connection: "close" });
      reply.end(JSON.stringify([subject.CN]));
    },
  );
  await once(server.listen(0, "127.0.0.1"), "listening");
}, 600_000);
afterAll(() => {
  server?.close();
  rmSync(folder, { recursive: true });
});

/** The name in the certificate that the server was shown. */
async function nameSeen(trust: [string, string?], keys: [string, string?, string?]) {
  const registry = new ConfluentRegistry({
    "schema.registry.url": `https://127.0.0.1:${(server.address() as any).port}`,
    "schema.registry.ssl.truststore.location": file(trust[0]),
    "schema.registry.ssl.truststore.password": trust[1],
    "schema.registry.ssl.keystore.location": file(keys[0]),
    "schema.registry.ssl.keystore.password": keys[1],
    "schema.registry.ssl.key.password": keys[2],
  });
  return (await registry.listSubjects())[0];
}

const TRUST: [string, string] = ["trust.jks", "trust-pass"];
const KEYS: [string, string] = ["rsa.jks", "store-pass"];

test.each<[string, string?]>([
  TRUST,
  ["trust.jks", undefined],
  ["trust.p12", "trust-pass"],
  ["trust-java8.p12", "trust-pass"],
  ["p12-named.jks", "trust-pass"],
  ["issuer.p12", "trust-pass"],
])("the trust store %s opens with the password %s", async (...trust) => {
  expect(await nameSeen(trust, KEYS)).toBe("rsa");
});

test.each([
  ["ec.jks", "key-pass", "ec"],
  ["modern.jks", undefined, "rsa"],
  ["java8.p12", "store-pass", "ec"],
])("the key store %s gives its key and chain", async (name, keyPassword, owner) => {
  expect(await nameSeen(TRUST, [name, "store-pass", keyPassword])).toBe(owner);
});

test.each<[Parameters<typeof nameSeen>, RegExp]>([
  [[["trust.jks", "not-it"], KEYS], /trust store: the password is wrong/],
  [[["trust.p12", "not-it"], KEYS], /trust store: the password is wrong/],
  [[["trust.p12"], KEYS], /trust store: it needs its password/],
  [[["cut.jks"], KEYS], /trust store: it is damaged/],
  [[TRUST, ["rsa.jks", "not-it"]], /key store: the password is wrong/],
  [[TRUST, ["modern.jks", "not-it"]], /key store: the password is wrong/],
  [[TRUST, ["ec.jks", "store-pass", "not-it"]], /key store: the key's password is wrong/],
  [[TRUST, TRUST], /key store: it holds no private key/],
])("a mistake is named, without the password (%#)", async (stores, message) => {
  const error = await nameSeen(...stores).catch((thrown) => thrown);
  expect(error).toMatchObject({ code: "INVALID_OPTION", message: expect.stringMatching(message) });
  expect(inspect(error)).not.toMatch(/not-it|-pass/);
});
