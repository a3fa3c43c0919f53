import { compileBranchChooser } from "@avro-bridge/core-codec/internal/codec";
import {
  array,
  decode,
  encode,
  failure,
  field,
  fixed,
  logical,
  map,
  record,
  symbols,
} from "../support";

const PAID = record("shop.Paid", { amount: "int" });
const SENT = record("shop.Sent", { to: "string" });
const ANYTHING = record("Anything", { note: ["null", "string"] });
const MILLIS = logical("long", "timestamp-millis");
const ONE = Buffer.from([1]);
const MANY = Array.from({ length: 70 }, (_, index) =>
  record(`R${index}`, { [`f${index}`]: "int" }),
);

test.each<[unknown[], unknown, number, unknown]>([
  // A value in the form that the decoder gives goes back to its own branch.
  [["string", "null"], null, 1, null],
  [["int", "long"], 5, 0, 5],
  [["int", "long"], 5n, 1, 5n],
  [["long", "double"], 5, 1, 5],
  [[MILLIS, "string"], "2024-01-01T00:00:00Z", 1, "2024-01-01T00:00:00Z"],
  [[logical("int", "date"), MILLIS], new Date(0), 1, new Date(0)],
  [["string", map("string")], { string: "x" }, 1, { string: "x" }],
  [["null", map(map("int"))], { map: {} }, 1, { map: {} }],
  [["string", record("R", { string: "string" })], { string: "x" }, 1, { string: "x" }],
  [[PAID, SENT, "null"], { "shop.Sent": { to: "a" } }, 1, { "shop.Sent": { to: "a" } }],
  [[PAID, SENT, "null"], undefined, 2, null],
  [[PAID, map(map("int"))], { "shop.Paid": { amount: 1 } }, 0, { "shop.Paid": { amount: 1 } }],
  [["int", "double", "string"], { double: 1 }, 1, { double: 1 }],
  // Wrapped where the decoder gives bare values.
  [["null", "string"], { string: "x" }, 1, "x"],
  [["null", PAID], { "shop.Paid": { amount: 1 } }, 1, { amount: 1 }],
  [["null", map("int")], { map: { a: 1 } }, 1, { a: 1 }],
  // Bare where the decoder gives wrapped values.
  [["int", "double", "string"], "x", 2, { string: "x" }],
  [["int", "double"], 1.5, 1, { double: 1.5 }],
  [["int", "double"], -0, 1, { double: -0 }],
  [["float", "double"], 0.1, 1, { double: 0.1 }],
  [["float", "int"], 2 ** 24 + 1, 1, { int: 2 ** 24 + 1 }],
  [[symbols("E", ["A"]), "string"], "B", 1, { string: "B" }],
  [[fixed("F", 2), "bytes"], ONE, 1, { bytes: ONE }],
  [[PAID, SENT], { to: "a" }, 1, { "shop.Sent": { to: "a" } }],
  [[PAID, map("int")], new Map([["amount", 1]]), 1, { map: { amount: 1 } }],
  [[record("F", { x: "float" }), record("D", { x: "double" })], { x: 0.1 }, 1, { D: { x: 0.1 } }],
  [MANY, { f69: 1 }, 69, { R69: { f69: 1 } }],
  // Converted, as nothing else holds it exactly.
  [["null", "long"], 5, 1, 5n],
  [["int", "long"], 2 ** 40, 1, 2n ** 40n],
  [["float", "long"], 2 ** 24 + 1, 1, 2n ** 24n + 1n],
  [["null", "float"], 0.1, 1, Math.fround(0.1)],
])("case %# goes to its branch", (union, given, index, readBack) => {
  expect(compileBranchChooser(union)(given).index).toBe(index);
  const encoded = encode(union, given);
  expect(decode("int", encoded, { allowTrailingBytes: true })).toBe(index);
  expect(decode(union, encoded)).toEqual(readBack);
});

test.each<[unknown[], unknown]>([
  [["int", "double"], 1],
  [["float", "double"], 0.5],
  [["string", symbols("E", ["A"])], "A"],
  [["bytes", fixed("F", 1)], ONE],
  [[PAID, map("int")], { amount: 1 }],
  [
    [PAID, record("Refunded", { amount: "int", why: field("string", { default: "" }) })],
    { amount: 1 },
  ],
  [[record("A", { v: ["int", "double"] }), record("B", { v: "int" })], { v: 1 }],
])("%j cannot tell the branch of %p", (union, value) => {
  expect(failure(() => encode(union, value)).code).toBe("AMBIGUOUS_UNION");
});

test("the messages say what would help", () => {
  expect(failure(() => encode(["int", "double"], 1)).message).toBe(
    'cannot encode the datum: the value fits the branches "int", "double"; name one, as in { "int": value }',
  );
  expect(failure(() => encode(["null", "int"], "1")).message).toBe(
    "cannot encode the datum: expected a value of union [null, int], found a string",
  );
  expect(failure(() => encode([PAID, SENT], { amount: "1" })).message).toContain(
    'as "shop.Paid", at amount, expected an int (a number), found a string; as "shop.Sent", the record "shop.Sent" has no field "amount"',
  );
  expect(failure(() => encode(record("R", { a: ["null", array(PAID)] }), { a: [{}] })).path).toBe(
    "a[0].amount",
  );
  expect(failure(() => encode(record("R", { a: ["int", "string"] }), {})).code).toBe(
    "MISSING_FIELD",
  );
});

describe("with extra properties ignored", () => {
  const written = (union: unknown[], value: unknown) =>
    decode(union, encode(union, value, { extraFields: "ignore" }));

  test("the branch that drops nothing wins", () => {
    expect(written([ANYTHING, PAID], { amount: 1 })).toEqual({ "shop.Paid": { amount: 1 } });
  });

  const CANCELLED = record("Cancelled", { id: "string" });
  const CHARGED = record("Charged", { id: "string", cents: "int" });
  const inside = (name: string, type: unknown) => record(name, { body: type });
  const BAD = { id: "a", cents: 12.5 };

  test.each<[string, unknown[], unknown]>([
    ["at the top", [CANCELLED, CHARGED], BAD],
    ["beside a true extra", [CANCELLED, CHARGED], { ...BAD, trace: 1 }],
    ["in a field", [inside("A", CANCELLED), inside("B", CHARGED)], { body: BAD }],
    ["in an array", [inside("A", array(CANCELLED)), inside("B", array(CHARGED))], { body: [BAD] }],
    [
      "in a Map",
      [inside("A", map(["null", CANCELLED])), inside("B", map(CHARGED))],
      { body: new Map([["k", BAD]]) },
    ],
    ["of a map", [ANYTHING, map("int")], { a: 1, b: "2" }],
    ["in a wrapper", [CHARGED, map(CANCELLED)], { Charged: BAD }],
  ])("a bad value %s is not dropped to fit another branch", (_, union, value) => {
    expect(failure(() => written(union, value)).code).toBe("INVALID_VALUE");
  });

  test("a true extra is dropped from the branch that keeps the rest", () => {
    expect(written([CANCELLED, CHARGED], { id: "a", cents: 1, trace: 1 })).toEqual({
      Charged: { id: "a", cents: 1 },
    });
    expect(written([CANCELLED, CHARGED], { id: "a", trace: 1 })).toEqual({
      Cancelled: { id: "a" },
    });
  });

  test("a value with the properties of two branches is ambiguous", () => {
    expect(failure(() => written([PAID, SENT], { amount: 1, to: "a" })).code).toBe(
      "AMBIGUOUS_UNION",
    );
  });

  test("an enum that names the event settles the branch", () => {
    const union = [
      record("Off", { type: symbols("OffType", ["OFF"]) }),
      record("On", { type: symbols("OnType", ["ON"]), level: "int" }),
    ];
    expect(written(union, { type: "OFF", level: 1 })).toEqual({ Off: { type: "OFF" } });
  });

  test.each(["ignore", "error"])("a getter counts as a property (%s)", (extraFields) => {
    class Charge {
      id = "a";
      #cents: number;
      constructor(cents: number) {
        this.#cents = cents;
      }
      get cents() {
        return this.#cents;
      }
    }
    const union = [CANCELLED, CHARGED];
    expect(decode(union, encode(union, new Charge(1), { extraFields }))).toEqual({
      Charged: { id: "a", cents: 1 },
    });
    expect(failure(() => encode(union, new Charge(1.5), { extraFields })).message).toContain(
      'as "Cancelled", it would lose a property that "Charged" has',
    );
  });

  test("a wrapper is not dropped as an extra property", () => {
    expect(written(["null", ANYTHING], { Anything: { note: "a" } })).toEqual({ note: "a" });
    expect(failure(() => written([ANYTHING, PAID], { "shop.Paid": { amount: "1" } })).path).toBe(
      "amount",
    );
  });

  test("a wrapper with another property beside it is refused, not emptied", () => {
    const value = { "shop.Paid": { amount: 1 }, trace: 7 };
    expect(failure(() => written([ANYTHING, PAID], value)).code).toBe("INVALID_VALUE");
  });
});

test.each<[unknown[], unknown]>([
  [[PAID, map("int")], { "alice@example.com": "x" }],
  [
    [record("A", { v: [PAID, SENT] }), record("B", { v: map("int") })],
    { v: { "alice@example.com": "x" } },
  ],
])("what may be a map's key stays out of the message for %j", (union, value) => {
  expect(failure(() => encode(union, value)).message).toMatch(/^(?!.*alice).*fits no branch/);
});

test("a wrapped value is not also tried as a map", () => {
  const union = ["float", map(["double", "float"]), record("R", {})];
  expect(encode(union, { float: 0.5 }).toString("hex")).toBe("000000003f");
});

test("longs as numbers are wrapped beside ints, and encode again", () => {
  const value = decode(["int", "long"], "020a", { longs: "number" });
  expect(value).toEqual({ long: 5 });
  expect(decode(["int", "long"], encode(["int", "long"], value))).toBe(5n);
});

test("bare values in unions inside unions are not tried exponentially often", () => {
  const schema = record("A", {
    next: ["null", "A", record("B", { next: ["null", "A", "B"], b: "int" })],
    a: "int",
  });
  let reads = 0;
  let value: unknown = null;
  for (let level = 0; level < 40; level++) {
    const next: unknown = value;
    value = Object.defineProperty({ a: level }, "next", {
      enumerable: true,
      get: () => (reads++, next),
    });
  }
  expect(decode(schema, encode(schema, value, { extraFields: "ignore" })).next.A.a).toBe(38);
  expect(reads).toBeLessThan(40 * 40 * 2);
});

test("a trial that outgrows the slab leaves the datum whole", () => {
  const schema = record("R", {
    head: "string",
    body: [record("A", { text: "string", a: "int" }), record("B", { text: "string" })],
  });
  const text = "x".repeat(300_000);
  expect(decode(schema, encode(schema, { head: "h", body: { text } }))).toEqual({
    head: "h",
    body: { B: { text } },
  });
});
