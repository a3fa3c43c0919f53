import { createDecoder, createEncoder } from "@avro-bridge/core-codec";
import fc from "fast-check";
import { array, failure, map, record } from "../support";
import { lookalikes, withValues } from "./arbitraries";

// The values are drawn in the decoder's form, which tells the branch, and so the bytes.
test.each([
  ["bigint", "error"],
  ["bigint", "ignore"],
  ["number", "ignore"],
] as const)(
  "a decoded value keeps its branches (longs %s, extra fields %s)",
  (longs, extraFields) => {
    fc.assert(
      fc.property(withValues(lookalikes(longs), 25), ({ schema, values }) => {
        const encode = createEncoder(schema, { longs, extraFields });
        const decode = createDecoder(schema, { longs });
        expect(values.map((value) => decode(encode(value)))).toStrictEqual(values);
      }),
      { seed: 11, numRuns: 60, endOnFailure: true },
    );
  },
);

test("an event with one bad field is never written as another event", () => {
  const fieldSets = fc.uniqueArray(fc.subarray(["a", "b", "c", "d"]), {
    minLength: 2,
    maxLength: 4,
    selector: String,
  });
  const nestings = fc.constantFrom<[(type: unknown) => unknown, (value: unknown) => unknown]>(
    [(type) => type, (value) => value],
    [(type) => ["null", type], (value) => value],
    [array, (value) => [value]],
    [map, (value) => ({ key: value })],
  );
  const filled = (names: string[], value: unknown) =>
    Object.fromEntries(names.map((name) => [name, value]));
  fc.assert(
    fc.property(fieldSets, nestings, (sets, [typeIn, valueIn]) => {
      const union = sets.map((names, index) =>
        record(`E${index}`, { body: typeIn(record(`B${index}`, filled(names, "int"))) }),
      );
      const encode = createEncoder(union, { extraFields: "ignore" });
      sets.forEach((names, index) => {
        const write = (more: object) => encode({ body: valueIn({ ...filled(names, 1), ...more }) });
        expect(write({ trace: "t" })[0]).toBe(2 * index);
        for (const name of names)
          expect(failure(() => write({ [name]: 0.5 })).code).toBe("INVALID_VALUE");
      });
    }),
    { seed: 11, numRuns: 60 },
  );
});
