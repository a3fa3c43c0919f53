import { compileBlockDecoder } from "@avro-bridge/core-codec/internal/codec";
import { encode, failure, field, logical, record } from "../support";

const DATE = logical("int", "date");
const read = (schema: any, stored: unknown, timeZone?: string, options = {}) =>
  compileBlockDecoder(schema, options, { legacyCalendar: { timeZone } })({
    bytes: encode(schema, stored, { logicalTypes: false }),
    offset: 0,
  });

// The days are those of Java's GregorianCalendar, which Spark 2 used.
test.each([
  [-719_164, "0001-01-01"],
  [-354_222, "1000-02-28"],
  // The Gregorian calendar lacks this 29 February.
  [-354_221, "1000-03-01"],
  [-354_220, "1000-03-01"],
  [-171_597, "1500-02-28"],
  [-141_428, "1582-10-04"],
  [-141_427, "1582-10-15"],
  [0, "1970-01-01"],
])("day %i is %s", (day, text) => {
  expect(read(DATE, day)).toBe(text);
});

test("a timestamp is corrected in UTC, and refused where its offset is in doubt", () => {
  const [millis, micros] = ["millis", "micros"].map((it) => logical("long", `timestamp-${it}`));
  const noon = -719_163.5 * 86_400_000;
  const meant = new Date("0001-01-01T12:00:00Z");
  expect(read(millis, noon, "UTC")).toEqual(meant);
  expect(read(micros, BigInt(noon) * 1000n + 1n, "Etc/UTC")).toBe(BigInt(+meant) * 1000n + 1n);
  for (const zone of [undefined, "Europe/Paris", "GMT+01:00"]) {
    expect(failure(() => read(millis, Date.UTC(1899, 0), zone)).code).toBe("OUT_OF_RANGE");
    expect(read(millis, 5, zone)).toEqual(new Date(5));
  }
});

test("the reader's own default, and an underlying value, stay as they are", () => {
  const readerSchema = record("R", { a: DATE, b: field(DATE, { default: -719_162 }) });
  expect(read(record("R", { a: DATE }), { a: -719_164 }, "UTC", { readerSchema })).toEqual({
    a: "0001-01-01",
    b: "0001-01-01",
  });
  expect(read(DATE, -719_164, "UTC", { logicalTypes: false })).toBe(-719_164);
});
