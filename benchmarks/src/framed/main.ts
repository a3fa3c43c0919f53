// Confluent-framed messages through each library's own asynchronous API, with its caches warm.
import { ConfluentRegistry, ConfluentSerde } from "@avro-bridge/registry-confluent";
import { startLocalRegistry } from "@avro-bridge/registry-confluent/local";
import {
  AvroDeserializer,
  AvroSerializer,
  SchemaRegistryClient,
  SerdeType,
} from "@confluentinc/schemaregistry";
import { SchemaRegistry } from "@kafkajs/confluent-schema-registry";
import {
  assertSameValues,
  type Contender,
  forEachAsync,
  OURS,
  race,
  type RateRow,
  reportRates,
  warmUp,
} from "../measure";
import { type Shape, SHAPES, valuesOf } from "../shapes";
import { raceRules } from "./rules";

const BATCH_SIZE = 300;

interface Client {
  readonly decode: (payload: Buffer) => Promise<unknown>;
  readonly encode: (value: unknown) => Promise<Buffer | null>;
}

async function clientsFor(
  url: string,
  topic: string,
  { schema }: Shape,
): Promise<Record<string, Client>> {
  const { id } = await new ConfluentRegistry({ url }).register(`${topic}-value`, schema);
  // The peers give the underlying values of logical types, so we do too.
  const serde = new ConfluentSerde({
    registry: url,
    topic,
    version: "latest",
    logicalTypes: false,
  });
  const client = new SchemaRegistryClient({ baseURLs: [url] });
  const serializer = new AvroSerializer(client, SerdeType.VALUE, { useLatestVersion: true });
  const deserializer = new AvroDeserializer(client, SerdeType.VALUE, {});
  const kafkaJs = new SchemaRegistry({ host: url });
  return {
    [OURS]: { decode: (payload) => serde.decode(payload), encode: (value) => serde.encode(value) },
    Confluent: {
      decode: (payload) => deserializer.deserialize(topic, payload),
      encode: (value) => serializer.serialize(topic, value),
    },
    KafkaJS: {
      decode: (payload) => kafkaJs.decode(payload),
      encode: (value) => kafkaJs.encode(Number(id), value),
    },
  };
}

async function inTurn<In, Out>(
  inputs: readonly In[],
  convert: (input: In) => Promise<Out>,
): Promise<Out[]> {
  const results: Out[] = [];
  for (const input of inputs) results.push(await convert(input));
  return results;
}

async function prepare(
  url: string,
  shape: Shape,
): Promise<Record<"decode" | "encode", Record<string, Contender>>> {
  const topic = shape.name.replaceAll(" ", "-");
  const clients = await clientsFor(url, topic, shape);
  const producer = new ConfluentSerde<object>({ registry: url, topic, version: "latest" });
  const payloads = await inTurn(valuesOf(shape, BATCH_SIZE), (value) => producer.encode(value));
  const expected = await inTurn(payloads, clients[OURS]!.decode);
  const contenders = {
    decode: {} as Record<string, Contender>,
    encode: {} as Record<string, Contender>,
  };
  for (const [name, { decode, encode }] of Object.entries(clients)) {
    const values = await inTurn(payloads, decode);
    assertSameValues(`${name}, ${shape.name}`, values, expected);
    assertSameValues(`${name}, ${shape.name}`, await inTurn(values, encode), payloads);
    await warmUp((contenders.decode[name] = forEachAsync(payloads, decode)), 0.04);
    await warmUp((contenders.encode[name] = forEachAsync(values, encode)), 0.04);
  }
  return contenders;
}

async function main(): Promise<void> {
  const registry = await startLocalRegistry();
  const shapes = await inTurn(SHAPES, async (shape) => ({
    label: shape.name,
    ...(await prepare(registry.url, shape)),
  }));
  for (const task of ["decode", "encode"] as const) {
    const rows: RateRow[] = await inTurn(shapes, async (shape) => ({
      label: shape.label,
      rates: await race(shape[task], { batchSize: BATCH_SIZE, rounds: 7 }),
    }));
    reportRates(`Framed ${task}`, OURS, ["Confluent", "KafkaJS"], rows);
  }
  await raceRules(registry.url);
  await registry.close();
}

void main();
