import { types } from "node:util";
import avsc from "avsc";
import fc from "fast-check";
import { createDecoder, createEncoder, inferSchema } from "@avro-bridge/core-codec";
import {
  addToSummary,
  emptySummary,
  mergeSummaries,
  schemaOfSummary,
} from "@avro-bridge/core-codec/internal/schema";

// Few keys, so that kinds meet in one field. Some spell a union's branch, as a wrapped value does.
const name = fc.constantFrom(
  "a",
  "b",
  "A",
  "int",
  "string",
  "array",
  "map",
  "Record",
  "RecordA",
  "toString",
);
const key = fc.oneof({ arbitrary: name, weight: 12 }, fc.constantFrom("a-b", "", "1"));
const scalar = fc.oneof(
  fc.constantFrom(null, undefined, true, -0, NaN, 0.1, 1e300, "", "é", "2024-02-29T00:00:00Z"),
  fc.integer(),
  fc.maxSafeInteger(),
  fc.bigInt({ min: -(2n ** 63n), max: 2n ** 63n - 1n }),
  fc.date({ noInvalidDate: true }),
  fc.uint8Array({ maxLength: 3 }),
);
const { value } = fc.letrec((tie) => ({
  entries: fc.array(fc.tuple(key, tie("value")), { maxLength: 3 }),
  value: fc.oneof(
    { maxDepth: 3 },
    scalar,
    fc.array(tie("value"), { maxLength: 3 }),
    { arbitrary: tie("entries").map((entries: any) => Object.fromEntries(entries)), weight: 3 },
    tie("entries").map((entries: any) => new Map(entries)),
  ),
}));
const samples = fc.array(
  value.filter((sample) => sample != null),
  { minLength: 1, maxLength: 6 },
);

/** Leaves out what inference is allowed to change: 1 to 1n, Map to object, missing to null. */
function content(value: any): unknown {
  if (typeof value === "number" && Number.isSafeInteger(value) && !Object.is(value, -0))
    return BigInt(value);
  if (typeof value !== "object" || value === null || types.isDate(value)) return value ?? null;
  if (types.isUint8Array(value)) return Buffer.from(value);
  if (Array.isArray(value)) return value.map(content);
  const entries = types.isMap(value) ? [...value] : Object.entries(value);
  return new Map(
    entries.filter(([, entry]) => entry != null).map(([k, entry]) => [k, content(entry)]),
  );
}

function outcome(infer: () => string): string {
  try {
    return infer();
  } catch (error: any) {
    if (error.code !== "INFERENCE_FAILED") throw error;
    return error.message;
  }
}

const runs = { seed: 1, numRuns: 300 };

test("the schema depends neither on the order of samples nor on how summaries are merged", () => {
  const draw = fc.infiniteStream(fc.nat(1000));
  const property = fc.property(samples, draw, (values, numbers) => {
    const takeAny = <T>(list: T[]) => list.splice(numbers.next().value % list.length, 1)[0]!;
    const left = [...values];
    const summaries = [emptySummary(), emptySummary(), emptySummary(), emptySummary()];
    while (left.length > 0) summaries.push(addToSummary(takeAny(summaries), takeAny(left)));
    while (summaries.length > 1) {
      const [target, source] = [takeAny(summaries), takeAny(summaries)];
      const before = JSON.stringify(source);
      // Summaries cross the shuffle as JSON.
      summaries.push(mergeSummaries(JSON.parse(JSON.stringify(target)), source));
      expect(JSON.stringify(source)).toBe(before);
    }
    expect(outcome(() => schemaOfSummary(summaries[0]!))).toBe(outcome(() => inferSchema(values)));
  });
  fc.assert(property, runs);
});

test("the schema is valid for avsc, and every sample encodes and decodes to an equal value", () => {
  const property = fc.property(samples, (values) => {
    const schema = outcome(() => inferSchema(values));
    fc.pre(!schema.startsWith("cannot infer"));
    avsc.Type.forSchema(JSON.parse(schema));
    const [encode, decode] = [createEncoder(schema), createDecoder(schema)];
    for (const sample of values) expect(content(decode(encode(sample)))).toEqual(content(sample));
  });
  fc.assert(property, runs);
});
