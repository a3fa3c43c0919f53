import { checkCompatibility, createDecoder } from "@avro-bridge/core-codec";
import { array, decimal, decode, failure, field, fixed, logical, record } from "../support";

const debezium = (name: string, type = "long") => ({
  type,
  "connect.name": `io.debezium.time.${name}`,
});
const connectDecimal = (scale: string) => ({
  type: "bytes",
  "connect.name": "org.apache.kafka.connect.data.Decimal",
  "connect.parameters": { scale },
});
const stated = (precision: unknown, scale: unknown) =>
  logical("bytes", "decimal", { precision, scale });
const MILLIS = logical("long", "timestamp-millis");

test.each<[any, any]>([
  ["string", decimal(9, 2)],
  ["string", logical("bytes", "big-decimal")],
  ["string", stated("9", "2")],
  ["string", connectDecimal("2")],
  [logical("string", "decimal", { precision: 9, scale: 2 }), decimal(9, 2)],
  [decimal(64, 127), decimal(38, 2)],
  [stated(38, -2), decimal(38, 0)],
  [stated(undefined, 3), decimal(38, 2)],
  [stated("5", "2"), decimal(6, 3)],
  [stated(5, "two"), decimal(5, 0)],
  [connectDecimal("3"), decimal(9, 2)],
  [connectDecimal("3"), connectDecimal("2")],
  [3, 2].map((scale) => fixed("F", 2, { ...decimal(2 * scale, scale), type: "fixed" })) as any,
  [debezium("Timestamp"), debezium("MicroTimestamp")],
  [debezium("NanoTimestamp"), MILLIS],
  [debezium("Time", "int"), debezium("MicroTime")],
  [debezium("MicroTime"), debezium("NanoTime")],
  [debezium("MicroDuration"), debezium("NanoDuration")],
  [debezium("Date", "int"), MILLIS],
  [logical("long", "date"), MILLIS],
  [logical("long", "timestamp-seconds"), MILLIS],
])("%j and %j cannot read each other", (one, other) => {
  for (const [writer, readerSchema] of [
    [one, other],
    [other, one],
  ]) {
    expect(
      checkCompatibility(array(["null", writer]), array(["null", readerSchema])),
    ).toMatchObject([{ fails: true }]);
    for (const options of [{}, { connectTypes: true }, { logicalTypes: false }]) {
      expect(failure(() => createDecoder(writer, { readerSchema, ...options })).code).toBe(
        "INCOMPATIBLE_SCHEMA",
      );
    }
  }
});

test.each<[any, any, string, unknown]>([
  [stated("5", "2"), decimal(6, 2), "0404d2", "12.34"],
  [connectDecimal("2"), decimal(6, 2), "0404d2", "12.34"],
  [decimal(2, 3), decimal(6, 3), "0201", "0.001"],
  [debezium("Timestamp"), MILLIS, "02", new Date(1)],
  [debezium("MicroTimestamp"), logical("long", "local-timestamp-micros"), "02", 1n],
  [debezium("Timestamp"), "long", "02", 1n],
  [logical("int", "timestamp-millis"), MILLIS, "02", new Date(1)],
  [logical("string", "varchar"), logical("string", "uuid"), "0261", "a"],
  [logical("string", "uuid"), "bytes", "0261", Buffer.from("a")],
])("%j is read as %j", (writer, readerSchema, input, value) => {
  expect(checkCompatibility(writer, readerSchema).filter(({ fails }) => fails)).toEqual([]);
  expect(decode(writer, input, { readerSchema })).toEqual(value);
});

test("an annotation that stands on the field by mistake still states its scale", () => {
  const writer = record("R", { a: field(["null", "bytes"], { logicalType: "decimal", scale: 3 }) });
  const read = (scale: number) =>
    decode(writer, "020201", { readerSchema: record("R", { a: ["null", decimal(9, scale)] }) });
  expect(decode(writer, "020201")).toEqual({ a: Buffer.of(1) });
  expect(read(3)).toEqual({ a: "0.001" });
  expect(failure(() => read(2)).code).toBe("INCOMPATIBLE_SCHEMA");
});

test("the message names an annotation that is no logical type", () => {
  expect(checkCompatibility(debezium("MicroTimestamp"), MILLIS)[0]!.message).toBe(
    `the writer's long ("io.debezium.time.MicroTimestamp") cannot be read as the reader's timestamp-millis: its values would change their meaning`,
  );
});
