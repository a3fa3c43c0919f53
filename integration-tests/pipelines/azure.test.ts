import { FromAzureAvro, ToAzureAvro } from "@avro-bridge/beam-transforms";
import { runTransform } from "@avro-bridge/beam-transforms/testing";
import { AzureRegistry } from "@avro-bridge/registry-azure";
import { body, v1, v2, withHeader, withPreamble } from "../azure/events";
import { record, unknownId, useAzure } from "../azure/fixtures";

const servers = useAzure();
const orders = { group: "shop", name: "shop.Order" };
let id1: string;
let id2: string;

beforeAll(async () => {
  const registry = new AzureRegistry(servers.azure.config);
  id1 = String((await registry.register(orders, v1)).id);
  id2 = String((await registry.register(orders, v2)).id);
});

const read = async (options: object, inputs: unknown[]): Promise<any> =>
  runTransform(new FromAzureAvro({ registry: servers.azure.config, ...options } as any), inputs);
const write = async (options: object, inputs: unknown[]): Promise<any> =>
  runTransform(new ToAzureAvro({ registry: servers.azure.config, ...options } as any), inputs);

const old = () => withHeader(id1, body(v1, { id: 1 }));
const recent = () => withPreamble(id2, body(v2, { id: 2, note: "gift" }));

describe("FromAzureAvro", () => {
  test("reads every framing by its writer schema, and passes tombstones on", async () => {
    const value = body(v1, { id: 1 });
    const contentType = `avro/binary+${id1}`;
    const inputs = [
      old(),
      { value, headers: { "content-type": contentType } },
      { value, contentType },
      Buffer.concat([Buffer.from([44]), Buffer.from(contentType), value]),
      recent(),
      { value: recent() },
      { value: null },
    ];
    expect(await read({}, inputs)).toEqual([
      ...Array(4).fill({ id: 1 }),
      ...Array(2).fill({ id: 2, note: "gift" }),
      null,
    ]);
  });

  test.each<[string, () => object]>([
    ["text", () => ({ schema: v2 })],
    ["GUID", () => ({ schemaId: id2 })],
    [
      "GUID with dashes",
      () => ({ schemaId: id2.replace(/^(.{8})(.{4})(.{4})(.{4})/, "$1-$2-$3-$4-") }),
    ],
    ["version", () => ({ ...orders, version: 2 })],
    ["latest version", () => ({ ...orders, version: "latest" })],
  ])("takes its reader schema by %s", async (_, options) => {
    expect(await read(options(), [old(), recent()])).toEqual([
      { id: 1, note: "none" },
      { id: 2, note: "gift" },
    ]);
  });

  test("refuses to drop a field, unless told to resolve", async () => {
    await expect(read({ schemaId: id1 }, [recent()])).rejects.toMatchObject({
      code: "DATA_LOSS",
      schemaId: id2,
      message: expect.stringContaining("note"),
    });
    expect(await read({ schemaId: id1, evolution: "resolve" }, [recent()])).toEqual([{ id: 2 }]);
  });

  test("an unknown reader schema is a fault of the options, whatever the failure mode", async () => {
    await expect(read({ schemaId: unknownId, onError: "null" }, [old()])).rejects.toMatchObject({
      family: "configuration",
      code: "UNKNOWN_SCHEMA_ID",
    });
    await expect(read({ ...orders, version: 9 }, [])).rejects.toMatchObject({
      code: "VERSION_NOT_FOUND",
    });
  });
});

describe("ToAzureAvro", () => {
  test.each<[string, () => object]>([
    ["GUID", () => ({ schemaId: id1 })],
    ["text, under the record's name", () => ({ schema: v1, group: "shop" })],
    ["text, group and name", () => ({ schema: v1, ...orders })],
    ["version", () => ({ ...orders, version: 1 })],
  ])("takes its schema by %s", async (_, options) => {
    expect(await write(options(), [{ id: 1 }])).toEqual([old()]);
  });

  test("writes the preamble", async () => {
    const options = { ...orders, version: "latest", framing: "preamble" };
    expect(await write(options, [{ id: 2, note: "gift" }, null])).toEqual([recent(), null]);
  });

  test("registers nothing unless asked", async () => {
    const options = { schema: v1, group: "shop", name: "returns" };
    await expect(write(options, [{ id: 1 }])).rejects.toMatchObject({
      family: "configuration",
      code: "SCHEMA_NOT_REGISTERED",
      message: expect.stringContaining("autoRegister"),
    });
    expect((await servers.azure.requests()).map(({ method }) => method)).not.toContain("PUT");

    const written = await write({ ...options, autoRegister: true }, [{ id: 1 }]);
    const registry = new AzureRegistry(servers.azure.config);
    const { id } = await registry.getLatest({ group: "shop", name: "returns" });
    expect(written).toEqual([withHeader(id, old().value)]);
  });

  test("fails with the group's reason for an incompatible schema", async () => {
    const options = { group: "strict", autoRegister: true };
    await write({ ...options, schema: v1 }, []);
    const schema = record("Order", { name: "required", type: "int" });
    await expect(write({ ...options, schema }, [])).rejects.toMatchObject({
      code: "INCOMPATIBLE_SCHEMA",
      message: expect.stringContaining("required"),
    });
  });

  test("infers and registers a schema", async () => {
    const values = [{ city: "Oslo", rain: true }];
    const options = { group: "shop", name: "weather", autoRegister: true };
    expect(await read({}, await write(options, values))).toEqual(values);
  });

  test("writes each record of a union under its own name", async () => {
    const schema = `[${v1}, ${record("Refund", { name: "cents", type: "int" })}]`;
    const written = await write({ schema, group: "shop", autoRegister: true }, [
      { id: 1 },
      { cents: 5 },
    ]);
    const registry = new AzureRegistry(servers.azure.config);
    const refund = await registry.getLatest({ group: "shop", name: "shop.Refund" });
    expect(written[1]).toEqual(withHeader(refund.id, body(refund.schema, { cents: 5 })));
    expect(await read({}, written)).toEqual([{ id: 1 }, { cents: 5 }]);
  });

  test("needs a group for schema text", async () => {
    await expect(write({ schema: v1 }, [])).rejects.toMatchObject({
      code: "INVALID_OPTION",
      message: expect.stringContaining("group"),
    });
  });

  test.each(["content-type", "preamble"])(
    "leaves no old id on a message that it writes again as %s",
    async (framing) => {
      const trace = { key: "trace", value: "7" };
      const { value, headers } = old();
      const message = {
        key: "k",
        value,
        headers: [...headers, trace],
        contentType: `avro/binary+${id1}`,
      };
      const decoded = await read({ retain: "original", schema: v2 }, [message]);
      const [written] = await write({ retain: "original", schemaId: id2, framing }, decoded);
      expect(written).toMatchObject({ key: "k", headers: expect.arrayContaining([trace]) });
      expect(
        `${written.contentType} ${written.headers.map((each: any) => each.value)}`,
      ).not.toContain(id1);
      expect(await read({}, [written])).toEqual([{ id: 1, note: "none" }]);
    },
  );

  test.each([
    ["key", "value"],
    ["value", "key"],
  ])("writes a %s and then a %s into one message", async (...fields) => {
    const options: Record<string, object> = {
      key: { schemaId: id1, framing: "preamble" },
      value: { schemaId: id2 },
    };
    const original = { key: { id: 1 }, value: { id: 2, note: "gift" } };
    let messages = [original];
    for (const field of fields) {
      messages = await write({ ...options[field], field, retain: "original" }, messages);
    }
    for (const field of fields) messages = await read({ field, retain: "original" }, messages);
    expect(messages).toMatchObject([original]);
  });
});

describe("the Spark library's properties", () => {
  const registry = (more: object) => ({ registry: { ...servers.azure.properties, ...more } });

  test("name the schema, and let it be registered", async () => {
    const names = { "schema.group": "shop", "schema.name": "spark" };
    const options = { schema: v1, framing: "preamble" };
    await expect(write({ ...registry(names), ...options }, [])).rejects.toMatchObject({
      code: "SCHEMA_NOT_REGISTERED",
    });
    const flagged = registry({ ...names, "schema.auto.register.flag": "true" });
    const written = await write({ ...flagged, ...options }, [{ id: 1 }]);
    expect(await read({ ...registry(names), version: 1 }, written)).toEqual([{ id: 1 }]);
  });

  test("require an exact match", async () => {
    const options = { ...registry({ "schema.exact.match.required": "true" }), schemaId: id2 };
    expect(await read(options, [recent()])).toEqual([{ id: 2, note: "gift" }]);
    await expect(read(options, [old()])).rejects.toMatchObject({
      code: "SCHEMA_MISMATCH",
      message: expect.stringContaining("note"),
    });
  });

  test("give a record of nulls for each bad message in permissive mode", async () => {
    const bad = [
      Buffer.from("junk"),
      withPreamble(unknownId, Buffer.alloc(1)),
      recent().subarray(0, 38),
      old(),
    ];
    const strict = { "schema.exact.match.required": true };
    const options = (mode: string) => ({
      ...registry({ ...strict, "failure.mode": mode }),
      schema: v2,
    });
    expect(await read(options("PERMISSIVE"), [...bad, recent()])).toEqual([
      ...Array(4).fill({ id: null, note: null }),
      { id: 2, note: "gift" },
    ]);
    await expect(read(options("FAILFAST"), bad)).rejects.toMatchObject({ code: "BAD_FRAMING" });
  });

  test("are checked for misspellings", () => {
    expect(() => new FromAzureAvro(registry({ "schema.exact.match.require": "true" }))).toThrow(
      'did you mean "schema.exact.match.required"',
    );
  });
});

describe("a content type each for the key and the value", () => {
  const message = () => {
    const [key, value] = [old(), withHeader(id2, body(v2, { id: 2, note: "gift" }))];
    return { key: key.value, value: value.value, headers: [...key.headers, ...value.headers] };
  };
  const whole = { retain: "original" };
  const key = { field: "key", ...whole };

  test("gives each its own schema, in either order", async () => {
    const expected = [{ key: { id: 1 }, value: { id: 2, note: "gift" } }];
    expect(await read(whole, await read(key, [message()]))).toMatchObject(expected);
    expect(await read(key, await read(whole, [message()]))).toMatchObject(expected);
  });

  test("stays right when only one of them is written anew", async () => {
    const newValue = await write({ ...whole, schemaId: id2 }, await read(whole, [message()]));
    expect(await read(key, newValue)).toMatchObject([{ key: { id: 1 } }]);
    const newKey = await write({ ...key, schemaId: id1 }, await read(key, [message()]));
    expect(newKey[0].headers).toEqual(message().headers.slice(1));
  });

  test("is refused for a key unless a header is surely its own", async () => {
    const { headers } = message();
    const tombstone = { ...message(), value: null, headers: headers.slice(0, 1) };
    expect(await read({ field: "key" }, [tombstone])).toEqual([{ id: 1 }]);
    for (const unclear of [headers.slice(1), [...headers, ...headers]]) {
      await expect(read(key, [{ ...message(), headers: unclear }])).rejects.toThrow(/content type/);
    }
  });
});

test.each<[object, string, "reader" | "writer"]>([
  [{ "failure.mode": "DROPMALFORMED" }, "withDeadLetters()", "reader"],
  [{ "schema.exact.match.required": "yes" }, "true or false", "reader"],
  [{ "schema.auto.register.flag": true, "auto.register.schemas": false }, "disagree", "writer"],
])("the properties %j stop only the job that they bear on", (keys, problem, stopped) => {
  const { url, credential } = servers.azure.config;
  const registry = {
    "schema.registry.url": url,
    "schema.registry.credential": credential,
    ...keys,
  };
  const { [stopped]: refused, ...others } = {
    reader: () => new FromAzureAvro({ registry, schema: v1 }),
    writer: () => new ToAzureAvro({ registry, schema: v1, group: "shop" }),
    client: () => new AzureRegistry(registry),
  };
  expect(refused).toThrow(problem);
  for (const make of Object.values(others)) expect(make).not.toThrow();
});
