import { checkCompatibility } from "@avro-bridge/core-codec";
import {
  array,
  decimal,
  decode,
  encode,
  failure,
  field,
  fixed,
  logical,
  map,
  record,
} from "../support";

const EMPTY = record("Row", {});
const rowWith = (type: unknown, json: unknown) =>
  record("Row", { a: field(type, { default: json }) });

const nestings: [(type: unknown) => unknown, (json: unknown) => unknown][] = [
  [(type) => type, (json) => json],
  [(type) => [type, "null"], (json) => json],
  [(type) => map(array(type)), (json) => ({ key: [json] })],
  [(type) => record("Inner", { b: type }), (json) => ({ b: json })],
];

test.each<[unknown, unknown]>([
  [decimal(6, 2), "0.00"],
  [decimal(38, 2), "-12.50"],
  [decimal(4, 2), "\u0027\u0010"],
  [decimal(4, 2), ""],
  [fixed("F", 2, { logicalType: "decimal", precision: 2 }), "\u00ff\u009c"],
  [logical("bytes", "big-decimal"), "0"],
  [logical("string", "uuid"), ""],
  ["float", 1e39],
  ["float", "1e39"],
  ["double", ""],
  ["double", "0x10"],
  ["int", "1"],
])("a default of %j cannot be %j, at any depth", (type, json) => {
  const rows = nestings.map(([typeIn, jsonIn]) => rowWith(typeIn(type), jsonIn(json)));
  rows.push(rowWith(record("Inner", { b: field(type, { default: json }) }), {}));
  for (const readerSchema of rows) {
    expect(failure(() => encode(readerSchema, {})).code).toBe("MISSING_FIELD");
    expect(failure(() => decode(EMPTY, "", { readerSchema })).code).toBe("INCOMPATIBLE_SCHEMA");
    expect(checkCompatibility(EMPTY, readerSchema)).toMatchObject([{ kind: "missing-default" }]);
  }
});

test.each<[unknown, unknown, unknown]>([
  [decimal(4, 2), "\u0027\u000f", "99.99"],
  [decimal(4, 2), "2", "0.50"],
  [decimal(12, 2), "\u00000.00", "8083333.60"],
  [logical("bytes", "big-decimal"), "\u0002\u0000\u0000", "0"],
  [
    fixed("U", 16, { logicalType: "uuid" }),
    "\0".repeat(16),
    "00000000-0000-0000-0000-000000000000",
  ],
  [[decimal(6, 2), "string"], "0.00", { string: "0.00" }],
  ["double", "0.0", 0],
  ["float", " -1.5e1f", -15],
  [["null", "double"], "1.5", 1.5],
  [["double", "string"], "1.5", "1.5"],
])("a default of %j that is %j gives %j", (type, json, a) => {
  const readerSchema = rowWith(type, json);
  expect(decode(readerSchema, encode(readerSchema, {}))).toEqual({ a });
  expect(decode(EMPTY, "", { readerSchema })).toEqual({ a });
});

test("the message says how a decimal's default is spelt", () => {
  expect(failure(() => encode(rowWith(decimal(6, 2), "0.00"), {})).message).toMatch(
    /default is no valid decimal\(6,2\) \(it is a number as text; .* zero is "\\u0000"\)$/,
  );
});

test("a logical type that is switched off does not judge defaults", () => {
  const readerSchema = rowWith(logical("string", "uuid"), "");
  for (const options of [{ logicalTypes: false }, { converters: { uuid: false } }]) {
    expect(decode(EMPTY, "", { readerSchema, ...options })).toEqual({ a: "" });
    expect(decode(readerSchema, encode(readerSchema, {}, options))).toEqual({ a: "" });
  }
});
