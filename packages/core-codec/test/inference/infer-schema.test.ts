import { createDecoder, createEncoder, inferSchema } from "@avro-bridge/core-codec";

const infer = (samples: unknown[], recordName?: string) =>
  JSON.parse(inferSchema(samples, { recordName }));
const typeOfField = (...values: unknown[]) => infer(values.map((x) => ({ x }))).fields[0].type;
const timestamp = { type: "long", logicalType: "timestamp-millis" };

test.each<[unknown[], unknown]>([
  [[-(2 ** 31), 2 ** 31 - 1], "int"],
  [[1, 2 ** 31], "long"],
  [[1n], "long"],
  [[1, 2 ** 53 - 1, -(2n ** 63n)], "long"],
  [[1, 0.1], "double"],
  [[2 ** 53 - 1, 0.5], "double"],
  [[-0], "double"],
  [[NaN, Infinity], "double"],
  [[2 ** 53], "double"],
  [
    [2n ** 53n + 1n, 0.5],
    ["long", "double"],
  ],
  [[new Date(0)], timestamp],
  [[Buffer.of(1), Uint8Array.of(2)], "bytes"],
  [
    ["a", null, true, 1],
    ["null", "boolean", "int", "string"],
  ],
  [[null], "null"],
  [[[]], { type: "array", items: "null" }],
  [[[], [1], [2.5]], { type: "array", items: "double" }],
  [[["a", null]], { type: "array", items: ["null", "string"] }],
  [[new Map([["a", 1]])], { type: "map", values: "int" }],
  [[{ a: 1 }, new Map([["b", 0.5]])], { type: "map", values: "double" }],
  [[{ a: 1 }, { "content-type": "x" }], { type: "map", values: ["int", "string"] }],
])("%p give %j", (values, type) => {
  expect(typeOfField(...values)).toEqual(type);
});

test("a field that is sometimes null or missing is optional, and fields are sorted", () => {
  const samples = [{ id: 1, c: undefined, b: null, a: "x" }, null, { id: 2, b: true, c: 1 }];
  expect(infer(samples, "shop.Order")).toEqual({
    type: "record",
    name: "Order",
    namespace: "shop",
    fields: [
      { name: "a", type: ["null", "string"], default: null },
      { name: "b", type: ["null", "boolean"], default: null },
      { name: "c", type: ["null", "int"], default: null },
      { name: "id", type: "int" },
    ],
  });
});

test("nested records get distinct names from their places", () => {
  const sample = { ship_to: { geo: {} }, ship: { to: {} }, items: [{}, [{}]], _: {} };
  const names = inferSchema([sample], { recordName: "Order" }).match(/(?<="record","name":")\w+/g);
  expect(names?.join(" ")).toBe(
    "Order Order2 OrderItems OrderItems2 OrderShip OrderShipTo OrderShipTo2 OrderShipTo2Geo",
  );
});

test("any kind can be the root, and samples can be any iterable", () => {
  expect(inferSchema(new Set(["a", null]))).toBe('"string"');
});

test("class instances and keys such as __proto__ make ordinary records", () => {
  class Point {
    x = 1;
  }
  const samples = [new Point(), JSON.parse('{"__proto__":1,"constructor":1}')];
  expect(infer(samples).fields.map(({ name }: any) => name)).toEqual([
    "__proto__",
    "constructor",
    "x",
  ]);
});

test("getters and inherited data are fields, as the encoder reads them", () => {
  class Entity {
    #id = 7;
    get id() {
      return this.#id;
    }
    set ignored(_: unknown) {}
    save() {}
  }
  class Order extends Entity {
    note = "n";
    get total() {
      return 0.5;
    }
  }
  const roundTrip = (value: object) => {
    const schema = inferSchema([value]);
    return createDecoder(schema)(createEncoder(schema)(value));
  };
  expect(roundTrip({ order: new Order() })).toEqual({ order: { id: 7, note: "n", total: 0.5 } });
  expect(roundTrip(Object.create({ tier: "basic", toJSON() {} }))).toEqual({ tier: "basic" });
});

describe("a map or a record", () => {
  const times = <T>(length: number, make: (n: number) => T) =>
    Array.from({ length }, (_, n) => make(n));
  const keyed = (count: number, from = 0) =>
    Object.fromEntries(times(count, (n) => [`k${from + n}`, 1]));

  test.each<[string, object[], string]>([
    ["33 objects with a key each", times(33, (n) => keyed(1, n)), "map"],
    ["32 objects with a key each", times(32, (n) => keyed(1, n)), "record"],
    ["ids that come again", times(5000, (n) => keyed(2, n % 100)), "map"],
    ["a few large dictionaries", times(2, (n) => keyed(600, n * 600)), "map"],
    ["a wide row", times(2, () => keyed(2000)), "record"],
    ["a wide row that is mostly empty", [keyed(50), ...times(100, () => ({}))], "record"],
    ["an id and one of many fields", times(100, (n) => ({ id: n, ...keyed(1, n) })), "record"],
    ["one object with over 10,000 keys", [keyed(10_001)], "map"],
    ["instances", times(50, (n) => Object.assign(new (class {})(), keyed(1, n))), "record"],
    [
      "values with no type in common",
      times(50, (n) => ({ [`k${n}`]: n ? 1n : new Date(0) })),
      "record",
    ],
  ])("%s", (_, samples, type) => {
    const schema = inferSchema(samples);
    expect(JSON.parse(schema).type).toBe(type);
    expect(inferSchema(samples.toReversed())).toBe(schema);
    const encode = createEncoder(schema);
    for (const sample of samples) encode(sample);
  });

  test("the schema of ids within ids does not grow with the samples", () => {
    const samples = times(9000, (n) => ({ byUser: { [`u${n}`]: { seen: keyed(1, n) } } }));
    expect(inferSchema(samples)).toBe(inferSchema(samples.slice(0, 50)));
    expect(infer(samples).fields[0].type.values.fields[0].type).toEqual({
      type: "map",
      values: "int",
    });
  });

  test.each([
    [[...times(50, (n) => keyed(1, n)), { alice: /x/ }]],
    [[{ alice: /x/, "bob@example.com": 1 }]],
  ])("its keys stay out of an error", (samples) => {
    expect(() => inferSchema(samples)).toThrow("cannot infer a type for *: ");
  });
});

const circular: any = {};
circular.next = circular;

test.each<[string, unknown[], string | undefined]>([
  ["a bigint does not fit in a long", [{ a: [{ b: 2n ** 63n }] }], "a[].b"],
  ["it has Dates and longs", [{ at: new Date(0) }, { at: 1n }], "at"],
  ["a Date is invalid", [{ at: new Date(NaN) }], "at"],
  ["Avro has no type for a function", [{ m: { "secret key": () => 1 } }], "m.*"],
  ["Avro has no type for Set objects", [{ tags: new Set([1]) }], "tags"],
  ["Avro has no type for Float32Array objects", [{ v: new Float32Array(1) }], "v"],
  ["a Map's key is a number", [{ m: new Map([[1, 1]]) }], "m"],
  ["a value is circular", [circular], expect.stringMatching(/^next\.next/)],
  ["there is no sample other than null", [null, undefined], undefined],
  ["there is no sample other than null", [], undefined],
])("refuses, as %s", (problem, samples, path) => {
  expect(() => inferSchema(samples)).toThrow(problem);
  expect(() => inferSchema(samples)).toThrow(
    expect.objectContaining({ code: "INFERENCE_FAILED", ...(path && { path }) }),
  );
});

test.each(["my-order", "shop.", "shop.string", ""])("refuses the record name %j", (recordName) => {
  expect(() => inferSchema([{}], { recordName })).toThrow('"recordName" must be an Avro name');
});

test.each(["text", { a: 1 }, null])("refuses %j as the list of samples", (samples: any) => {
  expect(() => inferSchema(samples)).toThrow("expected a list of samples");
});
