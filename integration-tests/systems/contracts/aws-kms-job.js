// A user's job: it encrypts records and reads them back, with keys that AWS KMS wraps.
const { FromConfluentAvro, perWorker, ToConfluentAvro } = require("@avro-bridge/beam-transforms");
const { runTransform } = require("@avro-bridge/beam-transforms/testing");
const { DecryptCommand, EncryptCommand, KMSClient } = require("@aws-sdk/client-kms");

const { endpoint, registry, topic, records } = JSON.parse(process.argv[2]);
const credentials = { accessKeyId: "dummy", secretAccessKey: "dummy" };
const client = perWorker(() => new KMSClient({ endpoint, region: "eu-west-1", credentials }));
const awsKms = {
  encrypt: async (Plaintext, KeyId) =>
    (await client().send(new EncryptCommand({ KeyId, Plaintext }))).CiphertextBlob,
  decrypt: async (CiphertextBlob, KeyId) =>
    (await client().send(new DecryptCommand({ KeyId, CiphertextBlob }))).Plaintext,
};
const options = { registry, topic, version: "latest", encryption: { kms: { "aws-kms": awsKms } } };

async function main() {
  const payloads = await runTransform(new ToConfluentAvro(options), records);
  const read = await runTransform(new FromConfluentAvro(options), payloads);
  console.log(
    JSON.stringify({ payloads: payloads.map((bytes) => Buffer.from(bytes).toString("hex")), read }),
  );
}

void main();
