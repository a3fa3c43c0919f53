import { sampleRecords } from "@avro-bridge/core-codec/testing";
import { array, decimal, decode, encode, failure, hex, record } from "../support";

const options = { connectTypes: true };
const named = (type: string, name: string, more = {}) => ({ type, "connect.name": name, ...more });
const connect = (type: string, name: string, more = {}) =>
  named(type, `org.apache.kafka.connect.data.${name}`, more);
const debezium = (type: string, name: string) => named(type, `io.debezium.time.${name}`);
const scaled = (scale: string) => connect("bytes", "Decimal", { "connect.parameters": { scale } });
const VARIABLE = record("io.debezium.data.VariableScaleDecimal", { scale: "int", value: "bytes" });
const stored = (value: bigint) => Buffer.from(value.toString(16).replace(/^.(..)*$/, "0$&"), "hex");

test.each<[unknown, unknown, unknown]>([
  [connect("int", "Date"), 19_782, "2024-02-29"],
  [connect("int", "Time"), 5, 5],
  [connect("long", "Timestamp"), 5n, new Date(5)],
  [scaled("2"), stored(0x1234n), "46.60"],
  [scaled("-2"), stored(0x12n), "1800"],
  [{ ...scaled("127"), ...decimal(64, 127) }, stored(5n * 10n ** 127n), `5.${"0".repeat(127)}`],
  [debezium("int", "Date"), -1, "1969-12-31"],
  [debezium("long", "Timestamp"), 5n, new Date(5)],
  [debezium("long", "MicroTimestamp"), 5n, 5n],
  [debezium("long", "NanoTime"), 5n, 5n],
  [debezium("string", "ZonedTimestamp"), "2024-02-29T00:00:00+01:00", "2024-02-29T00:00:00+01:00"],
  [debezium("string", "Date"), "on a type that cannot hold it", "on a type that cannot hold it"],
  [VARIABLE, { scale: 3, value: Buffer.of(0xfb, 0x32) }, "-1.230"],
  [array(["null", VARIABLE]), [null, { scale: 0, value: Buffer.of(0) }], [null, "0"]],
  [["string", VARIABLE], { scale: 1, value: Buffer.of(5) }, { [VARIABLE.name]: "0.5" }],
])("%j", (schema, underlying, value) => {
  const bytes = encode(schema, underlying);
  expect(decode(schema, bytes)).toEqual(underlying);
  expect(decode(schema, bytes, { ...options, logicalTypes: false })).toEqual(underlying);
  expect(decode(schema, bytes, options)).toEqual(value);
  expect(hex(encode(schema, value, options))).toBe(hex(bytes));
  for (const sample of sampleRecords(schema as object, options))
    expect(decode(schema, encode(schema, sample, options), options)).toEqual(sample);
});

test("a timestamp is written in its own unit", () => {
  const written = (name: string) =>
    decode("long", encode(debezium("long", name), new Date(1), options));
  expect(["Timestamp", "MicroTimestamp", "NanoTimestamp"].map(written)).toEqual([
    1n,
    1000n,
    1_000_000n,
  ]);
});

test("the encoder checks what it checks for the logical type", () => {
  const parameters = { scale: "2", "connect.decimal.precision": "4" };
  const bounded = connect("bytes", "Decimal", { "connect.parameters": parameters });
  const codeOf = (schema: unknown, value: unknown) =>
    failure(() => encode(schema, value, options)).code;
  expect(codeOf(bounded, "123.45")).toBe("OUT_OF_RANGE");
  expect(codeOf(scaled("2"), "0.001")).toBe("INVALID_VALUE");
  expect(codeOf(named("string", "io.debezium.data.Uuid"), "x")).toBe("INVALID_VALUE");
  expect(codeOf(record("R", { a: VARIABLE }), {})).toBe("MISSING_FIELD");
  expect(failure(() => decode(VARIABLE, "0000", options)).code).toBe("MALFORMED");
});

test("converters apply by the matching logical type", () => {
  const tell = { decode: (value, { logicalType, scale }) => [value, logicalType, scale] };
  const converters = { decimal: tell, "big-decimal": tell, date: false };
  const schema = record("R", { a: scaled("1"), b: VARIABLE, c: debezium("int", "Date") });
  expect(decode(schema, "0205 020205 02", { ...options, converters })).toEqual({
    a: ["0.5", "decimal", 1],
    b: ["0.5", "big-decimal", undefined],
    c: 1,
  });
});
