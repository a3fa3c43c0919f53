import fc from "fast-check";
import { decode, encode, nested, thrownBy } from "./support/shuffle";

/** Often enough for both directions to compile the value's shape. */
function warm(value: unknown) {
  for (let i = 0; i < 300; i++) decode(encode(value));
}

test("a compiled shape gives the bytes and values of the general path, whatever its names", () => {
  const awkward = [
    "",
    "0",
    "7",
    "__proto__",
    "constructor",
    '"]);throw 1;//',
    "\u2028",
    "é",
    "\ud800",
    "名",
  ];
  const name = fc.oneof(fc.constantFrom(...awkward), fc.string({ unit: "binary" }));
  fc.assert(
    fc.property(fc.uniqueArray(name, { minLength: 1, maxLength: 6 }), (names) => {
      const value = Object.fromEntries(names.map((name, i) => [name, [i, null, "x"][i % 3]]));
      const cold = encode(value);
      warm(value);
      expect(encode(value)).toEqual(cold);
      expect(Object.entries(decode(cold))).toEqual(Object.entries(value));
      expect(Object.getPrototypeOf(decode(cold))).toBe(Object.prototype);
    }),
    { seed: 1, numRuns: 25 },
  );
});

test.each([
  { first: 1, second: undefined, other: 3 },
  { first: 1, third: 2, second: 3 },
  { first: 1, seconds: { first: 1, second: 2, third: 3 }, third: 3 },
  JSON.parse('{ "first": 1, "second": 2, "__proto__": 3 }'),
])("an object that only begins like a compiled shape is itself: %j", (value) => {
  warm({ first: 1, second: 2, third: 3 });
  expect(Object.entries(decode(encode(value)))).toEqual(Object.entries(value));
});

test("a refusal's message hides a name that may be data", () => {
  const error = thrownBy(() => encode({ byEmail: { "ann@example.com": /x/ } }));
  expect(error.message).toContain("RegExp at byEmail[*] between");
  expect(error.path).toBe('byEmail["ann@example.com"]');
});

test("a compiled shape keeps the general path's errors and limits", () => {
  warm({ id: 1, body: { text: "a" } });
  expect(thrownBy(() => encode({ id: 1, body: { text: /x/ } })).path).toBe("body.text");
  const bytes = encode({ id: 1, body: { text: "a" } });
  for (let length = 1; length < bytes.length; length++) {
    expect(thrownBy(() => decode(bytes.subarray(0, length))).code).toBe("TRUNCATED");
  }
  warm(nested(1));
  expect(encode(decode(encode(nested(2_400))))).toEqual(encode(nested(2_400)));
  expect(thrownBy(() => encode(nested(2_600))).code).toBe("LIMIT_EXCEEDED");
});
