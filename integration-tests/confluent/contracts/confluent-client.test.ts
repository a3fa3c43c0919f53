// Each kind of rule, both ways, with Confluent's own JavaScript client.
// Its modules are named one by one, as its index would load the clients of four key services.
import { CelExecutor } from "@confluentinc/schemaregistry/dist/rules/cel/cel-executor";
import { CelFieldExecutor } from "@confluentinc/schemaregistry/dist/rules/cel/cel-field-executor";
import {
  EncryptionExecutor,
  FieldEncryptionExecutor,
} from "@confluentinc/schemaregistry/dist/rules/encryption/encrypt-executor";
import { LocalKmsDriver } from "@confluentinc/schemaregistry/dist/rules/encryption/localkms/local-driver";
import { JsonataExecutor } from "@confluentinc/schemaregistry/dist/rules/jsonata/jsonata-executor";
import { SchemaRegistryClient } from "@confluentinc/schemaregistry/dist/schemaregistry-client";
import { AvroDeserializer, AvroSerializer } from "@confluentinc/schemaregistry/dist/serde/avro";
import { RuleRegistry } from "@confluentinc/schemaregistry/dist/serde/rule-registry";
import { SerdeType } from "@confluentinc/schemaregistry/dist/serde/serde";
import {
  ann,
  condition,
  downgrade,
  encrypt,
  encryptPayload,
  fieldTransform,
  person,
  pii,
  record,
  rename,
  SECRET,
  SSN,
  upgrade,
  useContracts,
} from "./rules";

const the = useContracts();
LocalKmsDriver.register();

function theirs(choice: object = { useLatestVersion: true }) {
  const rules = new RuleRegistry();
  for (const Executor of [
    FieldEncryptionExecutor,
    EncryptionExecutor,
    CelExecutor,
    CelFieldExecutor,
    JsonataExecutor,
  ]) {
    rules.registerExecutor(new Executor());
  }
  const client = new SchemaRegistryClient({ baseURLs: [the.url], maxRetries: 0 });
  const config = () => ({ ruleConfig: { secret: SECRET }, ...choice });
  return {
    // Their rules change the value that they are given.
    encode: (value: object) =>
      new AvroSerializer(client, SerdeType.VALUE, config(), rules).serialize(the.topic, {
        ...value,
      }),
    decode: async (payload: Buffer) => ({
      ...(await new AvroDeserializer(client, SerdeType.VALUE, config(), rules).deserialize(
        the.topic,
        payload,
      )),
    }),
  };
}

const bothWays = [
  ["they write", () => [theirs(), the.serde()] as const],
  ["we write", () => [the.serde(), theirs()] as const],
] as const;

describe.each(bothWays)("%s", (_, clients) => {
  const cases = ["AES128_GCM", "AES256_GCM", "AES256_SIV"].flatMap((algorithm) =>
    ["fields", "bodies"].flatMap((what) => ["0", "30"].map((days) => [what, algorithm, days])),
  );
  test.each(cases)("%s in %s, with keys that last %s days", async (what, algorithm, days) => {
    const params = {
      "encrypt.dek.algorithm": algorithm,
      ...(days !== "0" && { "encrypt.dek.expiry.days": days }),
    };
    await the.register(
      record("Person", [
        ...person.fields,
        pii("photo", "bytes"),
        { name: "alias", type: ["null", "string"] },
      ]),
      what === "fields"
        ? { domainRules: [encrypt(params)] }
        : { encodingRules: [encryptPayload(params)] },
      { tags: { "hr.Person.alias": ["PII"] } },
    );
    const value = { ...ann, photo: Buffer.from(SSN), alias: `Zoë 😀 ${SSN}` };
    const [writer, reader] = clients();
    const payload = await writer.encode(value);
    expect(payload.includes(SSN)).toBe(false);
    expect(await reader.decode(payload)).toEqual(value);
    // SIV has no random part.
    if (algorithm === "AES256_SIV") expect(await reader.encode(value)).toEqual(payload);
  });

  test("with a shared key", async () => {
    const kek = { name: the.topic, kmsType: "local-kms", kmsKeyId: "key", shared: true };
    await the.call("POST", "/dek-registry/v1/keks", kek);
    await the.register(person, { domainRules: [encrypt({ "encrypt.kek.name": kek.name })] });
    const [writer, reader] = clients();
    expect(await reader.decode(await writer.encode(ann))).toEqual(ann);
  });

  test("through a condition, field transforms and encryption", async () => {
    const append = (text: string, mode: string) =>
      fieldTransform(`name == 'ssn' ; value + '${text}'`, { name: text, mode });
    await the.register(person, {
      domainRules: [
        condition("size(message.ssn) == 11"),
        append("w", "WRITE"),
        append("r", "READ"),
        encrypt(),
      ],
    });
    const [writer, reader] = clients();
    expect(await reader.decode(await writer.encode(ann))).toEqual({ ...ann, ssn: `${SSN}wr` });
    await expect(writer.encode({ ...ann, ssn: "1" })).rejects.toThrow(/rule/);
  });
});

test("migrations between versions that are chosen by their metadata", async () => {
  const names = ["size", "height", "length"];
  for (const [index, name] of names.entries()) {
    const before = names[index - 1];
    const ruleSet = before && {
      migrationRules: [upgrade(rename(before, name)), downgrade(rename(name, before))],
    };
    await the.register(record("Widget", [{ name, type: "int" }]), ruleSet || undefined, {
      properties: { field: name },
    });
  }
  const clients = (field: string) => [
    theirs({ useLatestWithMetadata: { field } }),
    the.serde({ withMetadata: { field } }),
  ];
  for (const from of names) {
    for (const to of names) {
      for (const side of [0, 1]) {
        const payload = await clients(from)[side]!.encode({ [from]: 123 });
        expect(await clients(to)[1 - side]!.decode(payload)).toEqual({ [to]: 123 });
      }
    }
  }
});
