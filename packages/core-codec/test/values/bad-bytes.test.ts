import { createDecoder, createEncoder } from "@avro-bridge/core-codec";
import {
  compileBlockDecoder,
  compileDecoder,
  compileEncoder,
} from "@avro-bridge/core-codec/internal/codec";
import {
  array,
  bytes,
  decimal,
  decode,
  encode,
  failure,
  fixed,
  hex,
  logical,
  long,
  map,
  record,
  symbols,
} from "../support";

const text = (body: string) => long(body.length / 2) + body;

test.each<[unknown, string, string]>([
  ["boolean", "02", "MALFORMED"],
  ["int", "8080808010", "MALFORMED"],
  ["int", "808080808000", "MALFORMED"],
  ["long", "80808080808080808002", "MALFORMED"],
  ["long", "8080808080808080808000", "MALFORMED"],
  ["string", "01", "MALFORMED"],
  ["bytes", "feffffffffffffffff01", "TRUNCATED"],
  ["string", "8280808020 61", "TRUNCATED"],
  [symbols("E", ["A"]), "02", "MALFORMED"],
  [symbols("E", ["A"]), "01", "MALFORMED"],
  [["null", "int"], "04", "MALFORMED"],
  [[], "00", "MALFORMED"],
  [array("int"), "8080808008", "TRUNCATED"],
  [array("int"), "ffffffffffffffffff01 00", "TRUNCATED"],
  [array("double"), "04 0000000000000000 00", "TRUNCATED"],
  [array("int"), "03 02 02 04 00", "MALFORMED"],
  [array("int"), "01 01 02 00", "MALFORMED"],
  [map("null"), "feffffff0f", "TRUNCATED"],
  [map("null"), "02 02ff 00", "INVALID_UTF8"],
  [decimal(4, 2), "00", "MALFORMED"],
  [logical("bytes", "big-decimal"), "04 0201", "MALFORMED"],
  [logical("bytes", "big-decimal"), "08 0201 00 00", "MALFORMED"],
  [logical("long", "timestamp-millis"), long(8_640_000_000_000_001n), "OUT_OF_RANGE"],
  ["int", "0000", "TRAILING_BYTES"],
])("%j refuses %s as %s", (schema, input, code) => {
  expect(failure(() => decode(schema, input))).toMatchObject({ family: "data", code });
});

describe.each([0, 40, 20_000])("after %i ASCII bytes", (count) => {
  test.each([
    "80",
    "c328",
    "c3",
    "c0af",
    "e080af",
    "eda080",
    "e282",
    "f0808080",
    "f4908080",
    "f8888080",
    "ff",
  ])("%s is not UTF-8", (bad) =>
    expect(failure(() => decode("string", text("61".repeat(count) + bad))).code).toBe(
      "INVALID_UTF8",
    ),
  );
});

test("a character may not borrow bytes from the next field", () => {
  expect(
    failure(() => decode(record("R", { a: "string", b: fixed("F", 1) }), "02c3 a9")).code,
  ).toBe("INVALID_UTF8");
});

test("every prefix of a datum is truncated, read or skipped", () => {
  const schema = record("R", {
    a: "boolean",
    b: "int",
    c: "long",
    d: "float",
    e: "double",
    f: "string",
    g: fixed("F", 2),
    h: symbols("E", ["A"]),
    i: ["null", "bytes"],
    j: array("double"),
    k: map("long"),
  });
  const whole = encode(schema, {
    a: true,
    b: 2 ** 30,
    c: -(2n ** 63n),
    d: 1,
    e: 1,
    f: "é".repeat(40),
    g: Buffer.alloc(2),
    h: "A",
    i: Buffer.alloc(3),
    j: [1, 2],
    k: { key: 2n ** 40n },
  });
  for (const read of [
    createDecoder(schema),
    createDecoder(schema, { readerSchema: record("R", {}) }),
  ]) {
    for (let end = 0; end < whole.length; end++) {
      expect([end, failure(() => read(whole.subarray(0, end))).code]).toEqual([end, "TRUNCATED"]);
    }
  }
});

test("an error gives the path and the offset", () => {
  const schema = record("Order", { id: "int", items: array(record("Item", { paid: "boolean" })) });
  expect(failure(() => decode(schema, "02 06 00 01 07 00"))).toMatchObject({
    path: "items[2].paid",
    offset: 4,
    message:
      "cannot decode items[2].paid at byte 4: expected a boolean, found a byte other than 0 or 1; is the writer schema the right one?",
  });
});

test("a long beyond 2^53 is no number", () => {
  expect(failure(() => decode("long", long(-(2n ** 53n) - 1n), { longs: "number" })).code).toBe(
    "OUT_OF_RANGE",
  );
});

test("trailing bytes can be allowed", () => {
  expect(decode("int", "0200", { allowTrailingBytes: true })).toBe(1);
});

test.each([null, "00", [0], new ArrayBuffer(1), Int8Array.of(0)])("%p is not bytes", (input) => {
  expect(failure(() => createDecoder("int")(input as any)).message).toContain(
    "expected a Buffer or Uint8Array",
  );
});

test.each<[() => unknown, string]>([
  [() => createDecoder("int", { readerschema: "int" } as any), 'did you mean "readerSchema"?'],
  [() => createDecoder("int", { longs: "Long" } as any), 'must be "bigint" or "number"'],
  [() => createEncoder("int", { limits: { maxDept: 1 } } as any), 'did you mean "maxDepth"?'],
  [() => createEncoder("int", { limits: { maxBytes: -1 } }), "must be an integer of at least 1"],
])("bad options are refused at once: %#", (create, message) => {
  const error = failure(create);
  expect(error).toMatchObject({ family: "configuration", code: "INVALID_OPTION" });
  expect(error.message).toContain(message);
});

describe("the layouts that framings and files use", () => {
  const prefix = bytes("0000000007");

  test.each([0, 3, 200, 50_000])("%i raw root bytes have no length", (size) => {
    const body = Buffer.alloc(size, 0x81);
    const framed = compileEncoder("bytes", {}, { prefix, rawRootBytes: true })(body);
    expect(hex(framed)).toBe(hex(prefix) + hex(body));
    expect(hex(compileDecoder<Buffer>("bytes", {}, { rawRootBytes: true })(framed, 5))).toBe(
      hex(body),
    );
  });

  test("a prefix does not count against maxBytes", () => {
    const options = { limits: { maxBytes: 2 } };
    expect(
      compileDecoder("string", options)(compileEncoder("string", options, { prefix })("a"), 5),
    ).toBe("a");
  });

  test("a block decoder moves its cursor, and holds each datum to the limits", () => {
    const read = compileBlockDecoder("string", { limits: { maxBytes: 2 } });
    const cursor = { bytes: bytes("0261 0262 046364"), offset: 0 };
    expect([read(cursor), read(cursor), cursor.offset]).toEqual(["a", "b", 4]);
    expect(failure(() => read(cursor)).code).toBe("LIMIT_EXCEEDED");
  });
});
