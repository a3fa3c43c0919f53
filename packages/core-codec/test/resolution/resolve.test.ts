import { createDecoder } from "@avro-bridge/core-codec";
import {
  array,
  decimal,
  encode,
  evolve,
  failure,
  field,
  fixed,
  logical,
  map,
  record,
  symbols,
} from "../support";

const MILLIS = logical("long", "timestamp-millis");
const LOADED = record("Loaded", { kg: "int" });
const LOST = record("Lost", { kg: "int" });
const adding = (type: unknown, value: unknown) =>
  record("R", { added: field(type, { default: value }) });

test.each<[string, unknown, unknown, unknown, unknown]>([
  ["int to long", "int", -5, "long", -5n],
  ["int to float", "int", 2 ** 24 + 1, "float", 2 ** 24],
  ["long to float, rounded once", "long", 2n ** 60n + 2n ** 36n + 1n, "float", 2 ** 60 + 2 ** 37],
  [
    "a negative long to float",
    "long",
    -(2n ** 60n + 2n ** 36n + 1n),
    "float",
    -(2 ** 60 + 2 ** 37),
  ],
  ["long to double", "long", 2n ** 63n - 1n, "double", 2 ** 63],
  ["floats to doubles", array("float"), [0.5], array("double"), [0.5]],
  ["string to bytes", "string", "é", "bytes", Buffer.from("é")],
  ["bytes to string", "bytes", Buffer.from("é"), "string", "é"],
  ["the same type before a promotion", "int", 1, ["double", "long", "int"], { int: 1 }],
  ["the first promotion", "int", 1, ["string", "double", "long"], 1],
  ["the reader's wrapping", ["int", "double"], { double: 1 }, ["null", "double"], 1],
  ["a logical type gained", "int", 5, MILLIS, new Date(5)],
  ["a logical type lost", MILLIS, 5, "long", 5n],
  ["a wider precision", decimal(4, 2), "1.50", decimal(9, 2), "1.50"],
  [
    "an enum's default",
    symbols("E", ["A", "B"]),
    "B",
    symbols("E", ["X", "A"], { default: "X" }),
    "X",
  ],
  [
    "a new namespace",
    record("a.R", { x: "int" }),
    { x: 1 },
    [LOST, record("b.R", { x: "int" })],
    { "b.R": { x: 1 } },
  ],
  [
    "a type's alias",
    LOADED,
    { kg: 1 },
    [LOST, { ...LOADED, name: "On", aliases: ["Loaded"] }],
    { On: { kg: 1 } },
  ],
  ["a record under another name, as Java reads it", LOADED, { kg: 1 }, ["null", LOST], { kg: 1 }],
  [
    "a field's alias",
    LOADED,
    { kg: 1 },
    record("Loaded", { mass: field("int", { aliases: ["kg"] }) }),
    { mass: 1 },
  ],
  [
    "an alias before a name, as in Java",
    LOADED,
    { kg: 1 },
    record("Loaded", { kg: field("int", { default: 0 }), old: field("int", { aliases: ["kg"] }) }),
    { kg: 0, old: 1 },
  ],
  ["an empty array of anything", array("int"), [], array("string"), []],
])("%s", (_, writer, value, reader, expected) => {
  expect(evolve(writer, value, reader)).toEqual(expected);
});

test("fields come in the reader's order", () => {
  const value = evolve(
    record("R", { a: "int", b: "int" }),
    { a: 1, b: 2 },
    record("R", { c: field("int", { default: 3 }), b: "int", a: "int" }),
  );
  expect(Object.entries(value)).toEqual([
    ["c", 3],
    ["b", 2],
    ["a", 1],
  ]);
});

test.each<[unknown, unknown, unknown]>([
  ["long", 2n ** 63n - 1n, 2n ** 63n - 1n],
  ["float", 0.1, Math.fround(0.1)],
  ["double", "-Infinity", -Infinity],
  ["bytes", "\u0000ÿ", Buffer.from([0, 255])],
  [["null", "string"], "north", "north"],
  [["int", "double"], 1.5, { double: 1.5 }],
  [["int", "null"], null, null],
  [MILLIS, 5, new Date(5)],
  [decimal(4, 2), "\u0004Î", "12.30"],
  [map(array("long")), { k: [1] }, { k: [1n] }],
  [record("Inner", { a: field("int", { default: 3 }), b: "int" }), { b: 4 }, { a: 3, b: 4 }],
])("the default of %j", (type, given, expected) => {
  expect(evolve(record("R", {}), {}, adding(type, given))).toEqual({ added: expected });
});

test.each<[unknown, unknown]>([
  [array("int"), []],
  [map("int"), {}],
  ["bytes", "a"],
  [MILLIS, 0],
  [["int", "double"], 1],
  [record("Inner", {}), {}],
])("records do not share the default of %j", (type, given) => {
  const read = createDecoder<any>(record("R", {}), { readerSchema: adding(type, given) });
  expect(read(Buffer.alloc(0)).added).not.toBe(read(Buffer.alloc(0)).added);
});

test.each<[unknown, unknown, string]>([
  ["long", "int", "the writer's long cannot be read as the reader's int"],
  [fixed("F", 1), fixed("F", 2), "their sizes are 1 and 2"],
  [symbols("E", ["A"]), symbols("Other", ["A"]), "an alias in the reader would join them"],
  [symbols("E", ["A"]), symbols("E", ["B"]), 'lacks "A", and has no default'],
  [
    { ...decimal(9, 2), type: "fixed", name: "F", size: 8 },
    decimal(9, 2),
    "decimal(9,2) in fixed cannot be read as the reader's decimal(9,2) in bytes",
  ],
  [decimal(9, 2), decimal(9, 4), "decimal(9,2) cannot be read as the reader's decimal(9,4)"],
  [MILLIS, ["null", logical("long", "timestamp-micros")], "would change their meaning"],
  [logical("int", "time-millis"), logical("long", "time-micros"), "would change their meaning"],
  [logical("int", "date"), MILLIS, "would change their meaning"],
  [LOADED, adding("int", 0), 'record "Loaded" cannot be read as the reader\'s record "R"'],
  [
    record("R", {}),
    record("R", { a: ["null", "int"] }),
    'at "a", the writer lacks this field, and the reader gives it no default',
  ],
  [record("R", {}), adding("int", 2 ** 31), "the reader's default is no valid int"],
  [record("R", {}), adding("bytes", "€"), "the reader's default is no valid bytes"],
  [
    record("R", { next: ["null", "R"] }),
    record("R", { next: "R" }),
    "the writer's null cannot be read",
  ],
])("%j as %j can read nothing, and fails at once", (writer: any, readerSchema: any, message) => {
  for (const logicalTypes of [true, false]) {
    const error = failure(() => createDecoder(writer, { readerSchema, logicalTypes }));
    expect(error).toMatchObject({ family: "configuration", code: "INCOMPATIBLE_SCHEMA" });
    expect(error.message).toContain(message);
  }
});

test.each<[unknown, unknown, unknown, unknown]>([
  [["null", "string"], "string", "ok", null],
  [symbols("E", ["A", "B"]), symbols("E", ["A"]), "A", "B"],
  [array("long"), array("int"), [], [1]],
  // One event is never read as another that happens to have the same fields.
  [[LOADED, LOST], LOADED, { Loaded: { kg: 1 } }, { Lost: { kg: 1 } }],
  [[LOADED, LOST], ["null", LOADED], { Loaded: { kg: 1 } }, { Lost: { kg: 1 } }],
])("%j as %j fails only the records that meet the mismatch", (from, to, good, bad) => {
  const writer = record("R", { v: from });
  const read = createDecoder(writer, { readerSchema: record("R", { v: to }) });
  expect(read(encode(writer, { v: good }))).toHaveProperty("v");
  const error = failure(() => read(encode(writer, { v: bad })));
  expect(error).toMatchObject({
    family: "data",
    code: "INCOMPATIBLE_SCHEMA",
    path: expect.stringMatching(/^v/),
  });
});
