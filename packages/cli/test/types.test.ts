import { createDecoder, createEncoder } from "@avro-bridge/core-codec";
import { sampleRecords } from "@avro-bridge/core-codec/testing";
import { useFolder } from "./support/command";
import { compileErrors, exportsOf, literalOf } from "./support/compile";
import {
  array,
  customer,
  decimal,
  enumeration,
  everything,
  logical,
  record,
} from "./support/schemas";

const { output, run, write, path } = useFolder();

const awkwardText = "a */ throw 1; /* \\ ' \" ` ${x} \u2028 é\r\n@ts-expect-error";
const awkward = record(
  "Date",
  {
    at: logical("long", "timestamp-millis"),
    bytes: record("Buffer", { data: "bytes" }),
    home: record("shop.Address", { street: "string" }),
    bill: record("billing.Address", { iban: "string" }),
    taken: record("ShopAddress", { both: ["shop.Address", "billing.Address"] }),
    class: record("class", { new: "int", ["__proto__"]: "int", constructor: "string" }),
    "first name": record("my-type", { "1st": "int", [awkwardText]: "int" }),
    number: { ...enumeration("number", "A", awkwardText), doc: awkwardText },
    globals: record("Array", { list: array(record("Record", { of: record("Object", {}) })) }),
  },
  { doc: awkwardText },
);

test("decoded values have the generated types, and the constant gives a decoder its type", async () => {
  const cases = [
    { schema: everything, type: "Everything", flags: "", options: {} },
    {
      schema: everything,
      type: "Everything",
      flags: "--longs number",
      options: { longs: "number" },
    },
    {
      schema: everything,
      type: "Everything",
      flags: "--no-logical-types",
      options: { logicalTypes: false },
    },
    { schema: awkward, type: "AvroDate", flags: "", options: {} },
    {
      schema: ["null", customer, array("bytes")],
      type: "Event",
      flags: "--name Event",
      options: {},
    },
  ] as const;
  const files = [];
  for (const [index, { schema, type, flags, options }] of cases.entries()) {
    write("schema.avsc", schema);
    await output(`types schema.avsc -o types${index}.ts ${flags}`);
    const [encode, decode] = [createEncoder(schema), createDecoder(schema, options)];
    const values = [...sampleRecords(schema, { count: 25, seed: index })].map((sample) => {
      if (!("longs" in options)) return decode(encode(sample));
      return decode(encode(withSmallLongs(sample)));
    });
    const constant = `${type[0].toLowerCase()}${type.slice(1)}Schema`;
    write(
      `use${index}.ts`,
      `import { createDecoder } from "@avro-bridge/core-codec";
      import { type ${type}, ${constant} } from "./types${index}";
      ${values.map((value, at) => `export const value${at}: ${type} = ${literalOf(value)};`).join("\n")}
      type Same<A, B> = (<T>() => T extends A ? 1 : 2) extends <T>() => T extends B ? 1 : 2 ? true : false;
      const decoded = createDecoder(${constant})(new Uint8Array());
      export const same: Same<typeof decoded, ${type}> = true;
      // @ts-expect-error
      export const wrong: ${type} = { unknown: 1 };`,
    );
    files.push(path(`use${index}.ts`));
  }
  expect(compileErrors(files)).toEqual([]);
});

function withSmallLongs(value: any): any {
  if (typeof value === "bigint") return value % 1000n;
  if (Array.isArray(value)) return value.map(withSmallLongs);
  if (Object.prototype.toString.call(value) !== "[object Object]") return value;
  return Object.fromEntries(
    Object.entries(value).map(([key, item]) => [key, withSmallLongs(item)]),
  );
}

test("a schema's text and docs stay text", async () => {
  const source = await output("types -", { input: JSON.stringify(awkward, null, 2) });
  expect(exportsOf(source).avroDateSchema).toBe(JSON.stringify(awkward));
  const names = [...source.matchAll(/^export (?:interface|type) (\w+)/gm)].map(([, name]) => name);
  expect(names.join(" ")).toBe(
    "AvroDate AvroBuffer ShopAddress2 BillingAddress ShopAddress Class MyType Number Array Record Object",
  );
});

test("the types are no wider than the values, and keep docs, units and options", async () => {
  write("status.avsc", enumeration("shop.Status", "NEW", "PAID"));
  const order = record(
    "shop.Order",
    { id: "long", status: "Status", total: ["null", decimal], size: ["int", "long"] },
    { doc: "An order." },
  );
  write("order.avsc", order);
  const source = await output("types order.avsc --import status.avsc --longs number");
  expect(source).toContain(`/** An order. */
export interface Order {
  id: number;
  status: Status;
  /** Logical type: decimal(30, 2). */
  total: string | null;
  size: { int: number } | { long: number };
}

export type Status = "NEW" | "PAID";`);
  expect(exportsOf(source).orderOptions).toEqual({ longs: "number" });
  expect(() => createDecoder(exportsOf(source).orderSchema as string)).not.toThrow();
});

test("a bad schema is reported with its file and line", async () => {
  write("broken.avsc", '{\n  "type": "record"\n  "name": "A"\n}');
  const { code, stdout, stderr } = await run("types broken.avsc");
  expect([code, stdout]).toEqual([2, ""]);
  expect(stderr).toMatch(/broken\.avsc.*line 3/);
});

test("several files share their types, may name each other's, and keep two versions apart", async () => {
  const address = record("shop.Address", { city: "string" });
  write("many/order.avsc", record("shop.Order", { to: "Address" }));
  write(
    "many/order-v2.avsc",
    record("shop.Order", { to: { ...address, doc: "Where." }, n: "int" }),
  );
  write("many/address.avpr", { protocol: "P", types: [address] });
  const source = await output(
    "types many/order.avsc many/order-v2.avsc many/address.avpr many/order.avsc",
  );
  expect(source.match(/(?<=^export interface )\w+/gm)).toEqual([
    "ShopOrder",
    "Address",
    "ShopOrder2",
  ]);
  const constants = exportsOf(source) as Record<string, string>;
  expect(Object.keys(constants).sort()).toEqual([
    "addressSchema",
    "shopOrder2Schema",
    "shopOrderSchema",
  ]);
  expect(createEncoder(constants.shopOrderSchema!)({ to: { city: "a" } })).toEqual(
    Buffer.from("\x02a"),
  );
});

describe("converters and Connect's types", () => {
  const row = record("Row", {
    total: ["null", decimal],
    either: ["boolean", decimal],
    day: logical("int", "date"),
    urls: array(logical("string", "url")),
    id: logical("string", "uuid"),
    at: { type: "long", "connect.name": "io.debezium.time.Timestamp" },
    n: record("io.debezium.data.VariableScaleDecimal", { scale: "int", value: "bytes" }),
  });

  test("the types are what the converters give, and the options carry them", async () => {
    write("row.avsc", row);
    write(
      "lib/money.ts",
      `import type { Converters } from "@avro-bridge/core-codec";
      export class Money { constructor(readonly text: string) {} }
      export const converters = {
        decimal: { decode: (text) => new Money(text), encode: (money: Money) => money.text },
        url: { decode: (text: string) => [text] as const },
        uuid: { encode: String },
        date: false,
      } satisfies Converters;`,
    );
    await output("types row.avsc --converters lib/money.ts --connect-types -o row.ts");
    write(
      "use-row.ts",
      `import { createDecoder, createEncoder } from "@avro-bridge/core-codec";
      import type { Money } from "./lib/money";
      import { rowOptions, rowSchema } from "./row";
      type Same<A, B> = (<T>() => T extends A ? 1 : 2) extends <T>() => T extends B ? 1 : 2 ? true : false;
      const row = createDecoder(rowSchema, rowOptions)(new Uint8Array());
      createEncoder(rowSchema, rowOptions)(row);
      export const same: Same<typeof row, {
        total: Money | null; either: { boolean: boolean } | { bytes: Money }; day: number;
        urls: (readonly [string])[]; id: string; at: Date; n: string;
      }> = true;`,
    );
    expect(compileErrors([path("use-row.ts")])).toEqual([]);
  });

  test("a CommonJS module will do", async () => {
    write("plain.js", "module.exports = { converters: { date: { decode: Date.parse } } };");
    const source = await output("types row.avsc --converters plain.js");
    expect(source).toContain('import { converters } from "./plain.js";');
    expect(source).toContain('day: ReturnType<(typeof converters)["date"]["decode"]>;');
  });

  test("converters whose types are hidden are refused", async () => {
    write("hidden.ts", "export const converters: Record<string, object> = {};");
    expect(await run("types row.avsc --converters hidden.ts")).toMatchObject({
      code: 2,
      stderr: expect.stringContaining("satisfies Converters"),
    });
  });
});
