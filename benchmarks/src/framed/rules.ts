// Messages under each kind of data contract rule, beside Confluent's client.
import { ConfluentRegistry, ConfluentSerde, type RuleSet } from "@avro-bridge/registry-confluent";
import {
  AvroDeserializer,
  AvroSerializer,
  CelExecutor,
  EncryptionExecutor,
  FieldEncryptionExecutor,
  LocalKmsDriver,
  RuleRegistry,
  SchemaRegistryClient,
  SerdeType,
} from "@confluentinc/schemaregistry";
import { assertSameValues, forEachAsync, OURS, race, type RateRow, reportRates } from "../measure";

const BATCH_SIZE = 100;
const SECRET = "benchmark";

const schema = {
  type: "record",
  name: "Person",
  fields: [
    { name: "name", type: "string" },
    { name: "age", type: "int" },
    { name: "ssn", type: "string", "confluent:tags": ["PII"] },
  ],
};
const people = Array.from({ length: BATCH_SIZE }, (_, n) => ({
  name: `Person ${n}`,
  age: n,
  ssn: `123-45-${1000 + n}`,
}));

const rule = { name: "rule", kind: "TRANSFORM", mode: "WRITEREAD" } as const;
const params = {
  "encrypt.kek.name": "kek",
  "encrypt.kms.type": "local-kms",
  "encrypt.kms.key.id": "key",
};
const RULE_SETS: Record<string, RuleSet> = {
  "CEL condition": {
    domainRules: [{ ...rule, kind: "CONDITION", type: "CEL", expr: "size(message.ssn) == 11" }],
  },
  "encrypted field": { domainRules: [{ ...rule, type: "ENCRYPT", tags: ["PII"], params }] },
  "encrypted body": { encodingRules: [{ ...rule, type: "ENCRYPT_PAYLOAD", params }] },
};

type RoundTrip = (person: object) => Promise<unknown>;

function theirs(url: string, topic: string): RoundTrip {
  const rules = new RuleRegistry();
  for (const Executor of [CelExecutor, FieldEncryptionExecutor, EncryptionExecutor])
    rules.registerExecutor(new Executor());
  const client = new SchemaRegistryClient({ baseURLs: [url] });
  const config = { useLatestVersion: true, ruleConfig: { secret: SECRET } };
  const serializer = new AvroSerializer(client, SerdeType.VALUE, { ...config }, rules);
  const deserializer = new AvroDeserializer(client, SerdeType.VALUE, { ...config }, rules);
  // Its rules change the value that they are given.
  return async (person): Promise<unknown> =>
    deserializer.deserialize(topic, await serializer.serialize(topic, { ...person }));
}

export async function raceRules(url: string): Promise<void> {
  LocalKmsDriver.register();
  const rows: RateRow[] = [];
  for (const [label, ruleSet] of Object.entries(RULE_SETS)) {
    const topic = label.replaceAll(" ", "-");
    await new ConfluentRegistry(url).register(`${topic}-value`, schema, { ruleSet });
    const serde = new ConfluentSerde({
      registry: url,
      topic,
      version: "latest",
      encryption: { secret: SECRET },
    });
    const ours: RoundTrip = async (person) => serde.decode(await serde.encode(person));
    const peer = theirs(url, topic);
    for (const trip of [ours, peer]) assertSameValues(label, [await trip(people[0]!)], [people[0]]);
    const contenders = {
      [OURS]: forEachAsync(people, ours),
      Confluent: forEachAsync(people, peer),
    };
    rows.push({ label, rates: await race(contenders, { batchSize: BATCH_SIZE, rounds: 7 }) });
  }
  reportRates("Framed round trip with rules", OURS, ["Confluent"], rows);
}
