import { FromConfluentAvro, ToConfluentAvro } from "@avro-bridge/beam-transforms";
import { runTransform } from "@avro-bridge/beam-transforms/testing";
import { ConfluentRegistry, ConfluentSerde } from "@avro-bridge/registry-confluent";
import { ann, encrypt, person, record, SECRET, useContracts } from "./contracts/rules";
import { failureOf } from "./fixtures";

const the = useContracts();
const mapWith = (properties: object): any => ({ "schema.registry.url": the.url, ...properties });
const serde = (properties: object, options = {}) =>
  new ConfluentSerde<any>({ registry: mapWith(properties), ...options });

const writers = {
  ConfluentSerde: (properties: object, options: object) => serde(properties, options).encode(ann),
  ToConfluentAvro: async (properties: object, options: object) =>
    (
      await runTransform(new ToConfluentAvro({ registry: mapWith(properties), ...options }), [ann])
    )[0] as Buffer,
};

describe.each(Object.entries(writers))("%s", (_, write) => {
  test.each<[object, string]>([
    [{}, "t-value"],
    [{ "subject.name.strategy.fallback.type": "RECORD" }, "hr.Person"],
    [
      {
        "value.subject.name.strategy": "AssociatedNameStrategy",
        "subject.name.strategy.fallback.type": "TOPIC_RECORD",
      },
      "t-hr.Person",
    ],
    [
      {
        "value.subject.name.strategy": "TopicNameStrategy",
        "subject.name.strategy.fallback.type": "RECORD",
      },
      "t-value",
    ],
    [{ "value.schema.naming.strategy": "topic.name", "schema.name": "Unused" }, "t-value"],
    [{ "value.schema.naming.strategy": "record.name" }, "hr.Person"],
    [
      {
        "value.schema.naming.strategy": "topic.record.name",
        "schema.name": "N",
        "schema.namespace": "a.b",
      },
      "t-a.b.N",
    ],
    [
      {
        "value.schema.naming.strategy": "record.name",
        "value.schema.name": "V",
        "schema.name": "N",
      },
      "V",
    ],
    [{ "key.schema.naming.strategy": "topic.name" }, "t-key"],
    [{ "key.subject.name.strategy": "com.example.Mine" }, "t-value"],
  ])("%j gives the subject %s", async (properties, subject) => {
    const schema = { ...person, doc: the.topic };
    const map = { "schema.registry.topic": "t", "auto.register.schemas": true, ...properties };
    const id = (await write(map, { schema })).readInt32BE(1);
    expect(await the.call("GET", `/schemas/ids/${id}/subjects`)).toEqual([subject]);
  });

  test("avro.remove.java.properties finds the schema that lacks them", async () => {
    const { id } = await the.register(person);
    const javaString = { type: "string", "avro.java.string": "String" };
    const schema = record(
      "Person",
      person.fields.map((field) => ({ ...field, type: javaString })),
    );
    const options = { schema, topic: the.topic };
    await expect(write({}, options)).rejects.toThrow("not registered");
    expect((await write({ "avro.remove.java.properties": true }, options)).readInt32BE(1)).toBe(id);
  });
});

test("use.schema.id is for writers, and ABRiS's id and version for readers too", async () => {
  const { id } = await the.register(record("Person", person.fields.slice(0, 1)));
  await the.register(person);
  const payload = await the.serde().encode(ann);
  for (const [properties, expected] of [
    [{ "use.schema.id": id }, ann],
    [{ "value.schema.id": id }, { name: "Ann" }],
    [{ "value.schema.version": 1 }, { name: "Ann" }],
    [{ "value.schema.id": "latest" }, ann],
  ] as const) {
    const map = { ...properties, "schema.registry.topic": the.topic };
    expect(await serde(map).decode(payload)).toEqual(expected);
    expect(
      await runTransform(new FromConfluentAvro({ registry: mapWith(map) }), [payload]),
    ).toEqual([expected]);
  }
  const writer = serde({ "use.schema.id": id });
  expect((await writer.encode({ name: "Ann" })).readInt32BE(1)).toBe(id);
});

test.each<[object, string]>([
  [{ "use.schema.id": 1 }, "writer"],
  [{ "value.schema.id.serializer": "com.example.Mine" }, "writer"],
  [{ "value.schema.id.deserializer": "PrefixSchemaIdDeserializer" }, "reader"],
  [{ "value.subject.name.strategy": "com.example.Mine" }, "reader writer"],
  [
    {
      "value.subject.name.strategy": "TopicNameStrategy",
      "value.schema.naming.strategy": "record.name",
    },
    "reader writer",
  ],
  [{ "latest.cache.ttl.sec": 60 }, "reader writer"],
  [{ "context.name.strategy": "com.example.Mine" }, "reader writer"],
  [
    {
      "key.schema.id.deserializer": "com.example.Mine",
      "key.schema.id.serializer": "com.example.Mine",
    },
    "",
  ],
  [{ "propagate.schema.tags": true, "max.schemas.per.subject": 5, "rule.actions": "dlq" }, ""],
  [{ "schema.registry.ssl.enabled.protocols": "TLSv1.2,TLSv1.3" }, ""],
])("beside use.latest.version, %j stops only: %s", async (properties, stopped) => {
  await the.register(person);
  const payload = await the.serde().encode(ann);
  const map = { "use.latest.version": true, ...properties };
  const jobs = {
    reader: () => serde(map, { topic: the.topic }).decode(payload),
    writer: () => serde(map, { topic: the.topic }).encode(ann),
  };
  for (const [role, job] of Object.entries(jobs)) {
    if (!stopped.includes(role)) expect(await job()).toEqual(role === "reader" ? ann : payload);
    else expect((await failureOf(job)).message).toContain(Object.keys(properties)[0]);
  }
  expect(await new ConfluentRegistry(mapWith(map)).exists(the.subject)).toBe(true);
});

test("executors' properties give the secret, and Java's own classes are refused once a rule needs them", async () => {
  await the.register(person, { domainRules: [encrypt({}, { onFailure: "DLQ" })] });
  const map = {
    "use.latest.version": true,
    "rule.executors": "mine",
    "rule.executors.mine.class":
      "io.confluent.kafka.schemaregistry.encryption.FieldEncryptionExecutor",
    "rule.executors.mine.param.secret": SECRET,
  };
  const write = (more = {}) => serde({ ...map, ...more }, { topic: the.topic }).encode(ann);
  expect(await the.serde().decode(await write())).toEqual(ann);
  for (const key of ["rule.executors.mine.class", "rule.actions._default_.param.dlq.topic"]) {
    expect(await failureOf(write({ [key]: "com.example.Mine" }))).toMatchObject({
      code: "UNSUPPORTED_RULE",
      message: expect.stringContaining(key),
    });
  }
});
