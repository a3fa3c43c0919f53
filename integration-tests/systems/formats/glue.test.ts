import { execFileSync } from "node:child_process";
import { freePort, pythonWith, startServer } from "@avro-bridge/beam-runtime/internal/tools";
import { FromGlueAvro, ToGlueAvro } from "@avro-bridge/beam-transforms";
import { runTransform } from "@avro-bridge/beam-transforms/testing";
import { GlueRegistry } from "@avro-bridge/registry-glue";
import { startServerThread } from "../../support/server-thread";
import { runJava } from "./java-peer";

const schema = JSON.stringify({
  type: "record",
  name: "Note",
  namespace: "shop",
  fields: [
    { name: "id", type: "long" },
    { name: "text", type: "string" },
  ],
});
const login = { region: "eu-west-1", accessKeyId: "dummy", secretAccessKey: "dummy" };

let python: string;
let moto: Awaited<ReturnType<typeof startServer>>;
let endpoint: string;

beforeAll(async () => {
  python = await pythonWith(["moto[glue]==5.2.7", "flask", "flask-cors"]);
  const port = await freePort();
  const args = ["-m", "moto.server", "-H", "127.0.0.1", "-p", String(port)];
  moto = await startServer(python, args, { name: "moto", port });
  endpoint = `http://127.0.0.1:${port}`;
  const created = await fetch(endpoint, {
    method: "POST",
    headers: {
      "x-amz-target": "AWSGlue.CreateRegistry",
      "content-type": "application/x-amz-json-1.1",
      authorization: "AWS4-HMAC-SHA256 Credential=dummy/20250101/eu-west-1/glue/aws4_request",
    },
    body: JSON.stringify({ RegistryName: "shop" }),
  });
  expect(created.status).toBe(200);
}, 600_000);
afterAll(() => moto?.stop());

test("messages pass both ways between the transforms and AWS's Java serde", async () => {
  const place = { registry: { ...login, endpoint }, registryName: "shop" };
  const ours: Buffer[] = [];
  for (const compression of ["none", "zlib"] as const) {
    const writer = new ToGlueAvro({
      ...place,
      topic: "ours",
      schema,
      autoRegister: true,
      compression,
    });
    ours.push(...(await runTransform(writer, [{ id: 2n ** 63n - 1n, text: compression }])));
  }
  const printed = await runJava(
    "GluePeer.java",
    "software.amazon.glue:schema-registry-serde:1.1.25",
    [...[endpoint, schema], ...ours.map((payload) => payload.toString("hex"))],
  );
  expect(printed("read")).toEqual(
    ["none", "zlib"].map((text) => `{"id": 9223372036854775807, "text": "${text}"}`),
  );

  const theirs = printed("wrote").map((hex) => Buffer.from(hex, "hex"));
  const note = { id: -(2n ** 63n), text: "from Java" };
  expect(theirs.map((payload) => payload[1])).toEqual([0, 5]);
  expect(await runTransform(new FromGlueAvro(place), theirs)).toEqual([note, note]);
  // The version that Java registered is found, and gives the same bytes.
  const again = new ToGlueAvro({ ...place, topic: "theirs", schema });
  expect(await runTransform(again, [note])).toEqual([theirs[0]]);
}, 600_000);

test("versions are registered, found and missed on moto", async () => {
  const client = new GlueRegistry({ ...login, endpoint });
  const subject = { name: "in-default-registry" };
  const first = await client.register(subject, '"int"', { compatibility: "NONE" });
  const second = await client.register(subject, '"long"');
  expect([first.version, second.version]).toEqual([1, 2]);
  expect(await client.getByVersion(subject, 1)).toEqual(first);
  expect(await client.getLatest(subject)).toEqual(second);
  expect(await client.lookUp(subject, '"int"')).toEqual(first);
  await expect(client.getByVersion(subject, 3)).rejects.toMatchObject({
    code: "VERSION_NOT_FOUND",
  });
  await expect(client.getById("1".repeat(32))).rejects.toMatchObject({ code: "UNKNOWN_SCHEMA_ID" });
}, 120_000);

test("a request, as it arrives, has the signature that botocore works out", async () => {
  // moto does not check signatures.
  const server = await startServerThread<{ endpoint: string }>("glue-server.js", {});
  const client = new GlueRegistry({ ...login, ...server.info, sessionToken: "dummy-token" });
  await client.register({ name: "signed" }, { type: "int", doc: "é" });
  const [request] = await server.call<any[]>("requests");
  await server.close();
  const program = `
import json, re, sys
from botocore.auth import SigV4Auth
from botocore.awsrequest import AWSRequest
from botocore.credentials import Credentials
sent = json.load(sys.stdin.buffer)
names = re.search("SignedHeaders=([^,]+)", sent["headers"]["authorization"])[1].split(";")
headers = {name: sent["headers"][name] for name in names}
request = AWSRequest("POST", "http://" + headers["host"] + "/", headers, sent["body"].encode())
request.context["timestamp"] = headers["x-amz-date"]
auth = SigV4Auth(Credentials("dummy", "dummy"), "glue", "eu-west-1")
print(auth.signature(auth.string_to_sign(request, auth.canonical_request(request)), request))`;
  const signature = execFileSync(python, ["-c", program], { input: JSON.stringify(request) });
  expect(request.headers.authorization.split("Signature=")[1]).toBe(String(signature).trim());
}, 120_000);
