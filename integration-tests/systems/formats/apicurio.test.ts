import { FromAvro } from "@avro-bridge/beam-transforms";
import { runTransform } from "@avro-bridge/beam-transforms/testing";
import { apicurioFormat as format, ConfluentRegistry } from "@avro-bridge/registry-confluent";
import { startApicurio } from "../apicurio/start-apicurio";
import { runJava } from "./java-peer";

const customer = { type: "record", name: "Customer", fields: [{ name: "name", type: "string" }] };
const schema = JSON.stringify({
  type: "record",
  name: "shop.Order",
  fields: [
    { name: "id", type: "long" },
    { name: "customer", type: customer },
  ],
});
const order = { id: -(2n ** 63n), customer: { name: "Ada" } };

const SETTINGS = {
  globalHeader: "headers.enabled=true",
  contentHeader: "use-id=contentId",
  keyHeader: "key=true",
  globalPrefix: "headers.enabled=false",
  contentPrefix: "headers.enabled=false,use-id=contentId",
  shortPrefix: "headers.enabled=false,as-confluent=true",
  json: "avro.encoding=JSON",
};

let server: Awaited<ReturnType<typeof startApicurio>>;
let url: string;
let written: Record<keyof typeof SETTINGS, { value: Buffer; headers: any[] }>;

beforeAll(async () => {
  server = await startApicurio();
  url = server.url.replace(/ccompat.*/, "registry/v2");
  // One text under three subjects, so that the two kinds of id differ from here on.
  for (const subject of "abc") await new ConfluentRegistry(server.url).register(subject, '"int"');
  const serde = "io.apicurio:apicurio-registry-serdes-avro-serde:2.3.1.Final";
  const printed = await runJava("ApicurioPeer.java", serde, [
    url,
    schema,
    ...Object.values(SETTINGS),
  ]);
  const messages = printed("wrote").map((line) => {
    const [value, ...headers] = line.split(" ").map((part) => part.split("="));
    return {
      value: Buffer.from(value[0], "hex"),
      headers: headers.map(([key, hex]) => ({ key, value: Buffer.from(hex, "hex") })),
    };
  });
  written = Object.fromEntries(Object.keys(SETTINGS).map((name, i) => [name, messages[i]])) as any;
}, 600_000);
afterAll(() => server?.close());

test("reads each form that Apicurio's serializer writes, with its references", async () => {
  const { globalHeader, contentHeader, keyHeader, globalPrefix, contentPrefix, shortPrefix } =
    written;
  expect(globalPrefix.value.length - shortPrefix.value.length).toBe(4);
  expect(globalPrefix.value).not.toEqual(contentPrefix.value);
  const messages = [globalHeader, contentHeader, globalPrefix, shortPrefix];
  expect(await runTransform(new FromAvro({ format, registry: url }), messages)).toEqual(
    messages.map(() => order),
  );
  const byContent = new FromAvro({ format, registry: { url, useId: "contentId" } });
  expect(await runTransform(byContent, [contentPrefix, globalHeader])).toEqual([order, order]);
  const keys = new FromAvro({ format, registry: url, field: "key" });
  expect(await runTransform(keys, [{ ...keyHeader, key: keyHeader.value }])).toEqual([order]);
}, 120_000);

test("sets aside JSON, an unknown id and a payload that has lost its headers", async () => {
  const unknown = ["globalId", "contentId"].map((kind) => ({
    value: Buffer.of(0),
    headers: [{ key: `apicurio.value.${kind}`, value: Buffer.from("00000000000003e7", "hex") }],
  }));
  const { deadLetters } = await runTransform(
    new FromAvro({ format, registry: url }).withDeadLetters(),
    [written.json, ...unknown, { value: written.globalHeader.value }],
  );
  expect(deadLetters.map(({ code }) => code)).toEqual([
    "BAD_FRAMING",
    "UNKNOWN_SCHEMA_ID",
    "UNKNOWN_SCHEMA_ID",
    "BAD_FRAMING",
  ]);
}, 120_000);
