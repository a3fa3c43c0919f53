import { isUtf8 } from "node:buffer";
import { canonicalForm, createDecoder, createEncoder } from "@avro-bridge/core-codec";
import avsc from "avsc";
import fc from "fast-check";
import { decimal, decode, encode, failure, fixed, hex, logical, long, record } from "../support";
import { integers, samples } from "./arbitraries";

const check = (property: fc.IProperty<any>, numRuns: number) =>
  fc.assert(property, { seed: 20, numRuns });

test("any value comes back as it was, and can be skipped", () => {
  check(
    fc.property(samples(64), ({ schema, values }) => {
      const writer = record("Outer", { first: schema, last: "int" });
      for (const first of values) {
        const encoded = encode(writer, { first, last: 7 });
        expect(decode(writer, encoded)).toStrictEqual({ first, last: 7 });
        expect(decode(writer, encoded, { readerSchema: record("Outer", { last: "int" }) })).toEqual(
          { last: 7 },
        );
      }
    }),
    120,
  );
});

// avsc is right for longs within 2^52, and gives them as numbers.
test("avsc reads what we write, and writes the same bytes", () => {
  check(
    fc.property(samples(52), ({ schema, values }) => {
      const peer = avsc.Type.forSchema(schema, { wrapUnions: true });
      expect(canonicalForm(schema)).toBe(JSON.stringify(peer.schema()));
      for (const value of values) {
        const encoded = encode(schema, value);
        const theirs = peer.fromBuffer(encoded);
        expect(hex(peer.toBuffer(theirs))).toBe(hex(encoded));
        expect(decode(schema, peer.toBuffer(theirs))).toStrictEqual(value);
        if (typeof schema === "string") expect(String(theirs)).toBe(String(value));
      }
    }),
    100,
  );
});

test("a long has the bytes that bigint arithmetic gives", () => {
  check(
    fc.property(integers(64), (value) => {
      const expected = [];
      let code = (value << 1n) ^ (value >> 63n);
      for (; code > 127n; code >>= 7n) expected.push(Number(code & 127n) + 128);
      expect([...encode("long", value)]).toEqual([...expected, Number(code)]);
      expect(decode("long", long(value))).toBe(value);
      if (Number.isSafeInteger(Number(value))) expect(long(Number(value))).toBe(long(value));
    }),
    400,
  );
});

test("bytes are a string exactly when Node calls them UTF-8", () => {
  const edges = fc.constantFrom(
    0,
    0x7f,
    0x80,
    0x8f,
    0x90,
    0x9f,
    0xa0,
    0xbf,
    0xc1,
    0xc2,
    0xdf,
    0xe0,
    0xed,
    0xef,
    0xf0,
    0xf4,
    0xf5,
  );
  // Short text, and longer text that starts as ASCII or not, each take another way.
  const paddings = fc.constantFrom(["", ""], ["a".repeat(40), ""], ["é", "a".repeat(40)]);
  const read = createDecoder("string");
  check(
    fc.property(
      fc.array(edges, { minLength: 1, maxLength: 4 }),
      paddings,
      (codes, [head, tail]) => {
        const body = Buffer.concat([Buffer.from(head), Buffer.from(codes), Buffer.from(tail)]);
        const input = Buffer.from([body.length * 2, ...body]);
        if (isUtf8(body)) expect(read(input)).toBe(body.toString());
        else expect(failure(() => read(input)).code).toBe("INVALID_UTF8");
      },
    ),
    2000,
  );
});

test("strings of every length around the lengths' own sizes", () => {
  const [write, read] = [createEncoder("string"), createDecoder("string")];
  const lengths = [...Array(70).keys(), 2730, 2731, 4095, 4096, 4097, 8191, 8192, 16_384, 16_385];
  for (const text of lengths.flatMap((length) =>
    ["a", "é", "€", "😀"].map((unit) => unit.repeat(length)),
  )) {
    expect(write(text).equals(encode("bytes", Buffer.from(text)))).toBe(true);
    expect(read(write(text)) === text).toBe(true);
  }
});

test("a decimal is its unscaled integer", () => {
  const unscaled = fc.oneof(integers(64), fc.bigInt(-(10n ** 38n) + 1n, 10n ** 38n - 1n));
  check(
    fc.property(unscaled, fc.nat(38), (value, scale) => {
      const digits = (value < 0n ? -value : value).toString().padStart(scale + 1, "0");
      const text =
        (value < 0n ? "-" : "") +
        (scale ? `${digits.slice(0, -scale)}.${digits.slice(-scale)}` : digits);
      const wide = fixed("D", 16, { logicalType: "decimal", precision: 38, scale });
      const expected = BigInt.asUintN(128, value).toString(16).padStart(32, "0");
      expect([hex(encode(wide, text)), decode(wide, expected)]).toEqual([expected, text]);
      const minimal = expected.replace(/^(00)+(?=[0-7].)|^(ff)+(?=[89a-f].)/, "");
      expect(hex(encode(decimal(38, scale), text))).toBe(long(minimal.length / 2) + minimal);
    }),
    250,
  );
});

test("dates and timestamps agree with Date", () => {
  const [date, millis] = [logical("int", "date"), logical("long", "timestamp-millis")];
  check(
    fc.property(
      integers(53).map((value) => new Date(Number(value))),
      (moment) => {
        const [day] = moment.toISOString().split("T");
        const days = long(Math.floor(moment.getTime() / 86_400_000));
        expect([hex(encode(date, day)), decode(date, days)]).toEqual([days, day]);
        expect(decode(millis, encode(millis, moment.toISOString()))).toEqual(moment);
      },
    ),
    250,
  );
});
