import {
  AvroBridgeError,
  type Converters,
  createDecoder,
  createEncoder,
} from "@avro-bridge/core-codec";
import { sampleRecords } from "@avro-bridge/core-codec/testing";
import { Temporal } from "@js-temporal/polyfill";
import { Decimal } from "decimal.js";
import {
  array,
  decimal,
  decode,
  encode,
  failure,
  field,
  hex,
  logical,
  map,
  record,
  symbols,
} from "../support";

const converters = {
  decimal: { decode: (text) => new Decimal(text), encode: (value: Decimal) => value.toFixed() },
  "timestamp-micros": {
    decode: (micros: bigint) => Temporal.Instant.fromEpochNanoseconds(micros * 1000n),
    encode: (instant: Temporal.Instant) => instant.toString(),
  },
} satisfies Converters;

const PRICE = decimal(9, 2);
const MICROS = logical("long", "timestamp-micros");
const price = new Decimal("12.3");

test.each<[string, unknown, unknown, unknown]>([
  ["the root", PRICE, "12.30", price],
  ["a field", record("R", { at: MICROS }), { at: 1n }, { at: new Temporal.Instant(1000n) }],
  ["an array", array(["null", PRICE]), ["12.30", null], [price, null]],
  ["a map", map(PRICE), { a: "12.30" }, { a: price }],
  ["a wrapped union", ["string", PRICE], { bytes: "12.30" }, { bytes: price }],
  ["a union that it makes wrapped", ["int", PRICE], "12.30", { bytes: price }],
  ["the other branch of that union", ["int", PRICE], 1, { int: 1 }],
])("converts in %s, and back", (_, schema, plain, converted) => {
  const bytes = encode(schema, plain);
  const decoded = decode(schema, bytes, { converters });
  expect(JSON.stringify(decoded)).toBe(JSON.stringify(converted));
  expect(decoded).toStrictEqual(converted);
  expect(hex(encode(schema, decoded, { converters }))).toBe(hex(bytes));
});

test("a bare value finds its converter, which never gets another branch's bad value", () => {
  const union = ["null", "int", record("R", { a: "int" }), MICROS, PRICE];
  const written = (value: unknown) => decode(union, encode(union, value, { converters }));
  expect(written(price)).toEqual("12.30");
  expect(written(new Temporal.Instant(1000n))).toBe(1n);
  expect(written({ a: 1 })).toEqual({ a: 1 });
  expect(failure(() => written(1.5)).code).toBe("INVALID_VALUE");
});

test.each<[unknown, unknown]>([
  [logical("string", "mine"), "a"],
  [{ ...array("int"), logicalType: "mine" }, [1]],
  [{ ...map("int"), logicalType: "mine" }, { a: 1 }],
  [symbols("E", ["A"], { logicalType: "mine" }), "A"],
  [record("R", { a: "int" }, { logicalType: "mine" }), { a: 1 }],
  [{ type: "double", "connect.name": "mine" }, 0.5],
])("a name of the user's own applies to %j", (type, plain) => {
  const mine = { decode: (string) => ({ string }), encode: ({ string }) => string };
  for (const schema of [array(type), array(["null", type])]) {
    const bytes = encode(schema, [plain]);
    expect(decode(schema, bytes, { converters: { mine } })).toEqual([{ string: plain }]);
    expect(encode(schema, [{ string: plain }], { converters: { mine } })).toEqual(bytes);
  }
});

test("a converter is told the reader's type, and gets a default anew for each record", () => {
  const type = { ...decimal(9, 0), scale: undefined, currency: "EUR" };
  const read = createDecoder<any>(record("R", {}), {
    readerSchema: record("R", { total: field(type, { default: "\u0007" }) }),
    converters: { decimal: { decode: (text, { scale, currency }) => [text, scale, currency] } },
  });
  const [first, second] = [read(Buffer.of()), read(Buffer.of())];
  expect(first).toEqual({ total: ["7", 0, "EUR"] });
  expect(first.total).not.toBe(second.total);
});

test("a missing field is not given to a converter", () => {
  const schema = record("R", { a: field(PRICE, { default: "\u0001" }), b: ["null", PRICE] });
  expect(decode(schema, encode(schema, {}, { converters }))).toEqual({ a: "0.01", b: null });
  expect(failure(() => encode(record("R", { a: PRICE }), {}, { converters })).code).toBe(
    "MISSING_FIELD",
  );
});

test("false gives one type's underlying value", () => {
  const schema = record("Row", { price: PRICE, until: logical("long", "timestamp-millis") });
  const options = { converters: { "timestamp-millis": false } };
  const row = decode(schema, "040096 feffffffffffffffff01", options);
  expect(row).toEqual({ price: "1.50", until: 2n ** 63n - 1n });
  expect(hex(encode(schema, row, options))).toBe("040096feffffffffffffffff01");
});

test("an invalid decimal is not given to a converter of decimals", () => {
  expect(decode(decimal(2, 5), "0201", { converters })).toEqual(Buffer.of(1));
});

test("each set of converters has its own compiled code", () => {
  const times = (factor: number) => ({ decimal: { decode: (text: string) => factor * +text } });
  expect([2, 3].map((it) => decode(PRICE, "0264", { converters: times(it) }))).toEqual([2, 3]);
  expect(decode(PRICE, "0264")).toBe("1.00");
});

test("a converter may run the codec, and the limits still hold", () => {
  const inner = array("double");
  const avro = { decode: createDecoder(inner), encode: createEncoder(inner) };
  const options = { converters: { avro } };
  const schema = array(record("R", { a: logical("bytes", "avro"), nulls: array("null") }));
  const rows = [1, 2].map((it) => ({ a: [it], nulls: [null, null] }));
  const bytes = encode(schema, rows, options);
  expect(decode(schema, bytes, options)).toEqual(rows);
  const limits = { maxZeroWidthItems: 3 };
  expect(failure(() => decode(schema, bytes, { ...options, limits })).code).toBe("LIMIT_EXCEEDED");
});

describe.each(["decode", "encode"])("a failure of %s", (direction) => {
  const schema = record("R", { prices: array(["null", PRICE]) });
  const run = (convert: () => unknown) => {
    const options = { converters: { decimal: { [direction]: convert } } };
    const value = { prices: [null, "1"] };
    return failure(() => decode(schema, encode(schema, value, options), options));
  };
  const throwing = (error: Error) => () => {
    throw error;
  };

  test("is a data error with its path and cause, and no content", () => {
    const cause = new Error("secret");
    expect(run(throwing(cause))).toMatchObject({
      family: "data",
      code: "CONVERTER_FAILED",
      path: "prices[1]",
      cause,
      message: `cannot ${direction} prices[1]: converters["decimal"].${direction} threw an error, which is this one's cause`,
    });
  });

  test("stays an infrastructure error", () => {
    const outage = new AvroBridgeError("infrastructure", "TIMEOUT", "no answer");
    expect(run(throwing(outage))).toBe(outage);
  });

  test("includes returning nothing, or a Promise", () => {
    expect(run(() => {}).message).toMatch(/returned nothing/);
    expect(run(() => Promise.reject(new Error())).message).toMatch(/cannot be async/);
  });
});

test.each([[[]], [new Map()], [{ a: true }], [{ a: String }], [{ a: {} }], [{ a: { decode: 1 } }]])(
  "converters of %p are refused",
  (converters: any) => {
    expect(failure(() => createDecoder("int", { converters })).code).toBe("INVALID_OPTION");
  },
);

test("samples are converted", () => {
  expect(sampleRecords(PRICE, { converters })).toEqual(
    sampleRecords<string>(PRICE).map((text) => new Decimal(text)),
  );
});
