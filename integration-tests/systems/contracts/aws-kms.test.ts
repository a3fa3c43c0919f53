import { execFile } from "node:child_process";
import { createDecipheriv } from "node:crypto";
import { join } from "node:path";
import { promisify } from "node:util";
import { freePort, pythonWith, startServer } from "@avro-bridge/beam-runtime/internal/tools";
import { ann, encrypt, person, SSN, useContracts } from "../../confluent/contracts/rules";

const the = useContracts();
let moto: Awaited<ReturnType<typeof startServer>>;
let endpoint: string;

beforeAll(async () => {
  // The same packages as the tests of Glue, so that they are installed once.
  const python = await pythonWith(["moto[glue]==5.2.7", "flask", "flask-cors"]);
  const port = await freePort();
  moto = await startServer(python, ["-m", "moto.server", "-H", "127.0.0.1", "-p", String(port)], {
    name: "moto",
    port,
  });
  endpoint = `http://127.0.0.1:${port}`;
}, 600_000);
afterAll(() => moto?.stop());

async function kms(call: string, body: object): Promise<any> {
  const headers = {
    "x-amz-target": `TrentService.${call}`,
    "content-type": "application/x-amz-json-1.1",
    authorization: "AWS4-HMAC-SHA256 Credential=dummy/20250101/eu-west-1/kms/aws4_request",
  };
  return (await fetch(endpoint, { method: "POST", headers, body: JSON.stringify(body) })).json();
}

async function runJob(keyId: string) {
  const params = {
    "encrypt.kek.name": the.topic,
    "encrypt.kms.type": "aws-kms",
    "encrypt.kms.key.id": keyId,
  };
  await the.register(person, { domainRules: [encrypt(params)] });
  const job = JSON.stringify({ endpoint, registry: the.url, topic: the.topic, records: [ann] });
  const { stdout } = await promisify(execFile)(process.execPath, [
    join(__dirname, "aws-kms-job.js"),
    job,
  ]);
  return JSON.parse(stdout);
}

test("AWS's SDK wraps the data key, in functions that travel to the worker", async () => {
  const { KeyMetadata } = await kms("CreateKey", {});
  const { payloads, read } = await runJob(KeyMetadata.Arn);
  expect(read).toEqual([ann]);

  // Opened again with nothing of the product's encryption.
  const dek = await the.call("GET", `/dek-registry/v1/keks/${the.topic}/deks/${the.subject}`);
  const { Plaintext } = await kms("Decrypt", { CiphertextBlob: dek.encryptedKeyMaterial });
  const sealed = Buffer.from((await the.stored(Buffer.from(payloads[0], "hex"))).ssn, "base64");
  const cipher = createDecipheriv(
    "aes-256-gcm",
    Buffer.from(Plaintext, "base64").subarray(2),
    sealed.subarray(0, 12),
  );
  cipher.setAuthTag(sealed.subarray(-16));
  expect(Buffer.concat([cipher.update(sealed.subarray(12, -16)), cipher.final()]).toString()).toBe(
    SSN,
  );
}, 300_000);

test("a key that AWS does not have fails the job, and the error names AWS's", async () => {
  await expect(runJob("095d71cf-1255-6b9d-5e33-0ad575b3df5d")).rejects.toThrow("NotFoundException");
}, 300_000);
