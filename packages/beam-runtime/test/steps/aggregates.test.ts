import { count, max, mean, min, sum } from "@avro-bridge/beam-runtime";
import * as beam from "apache-beam";
import * as sdk from "apache-beam/transforms/combiners";
import fc from "fast-check";
import { decode, encode } from "../sdk/support/shuffle";
import { collect } from "./collect";

const { Long } = require("../sdk/support/fake-runner");

type Fn = beam.CombineFn<any, any, any>;
const shuffle = (value: unknown) => decode(encode(value));
const ours: Record<string, Fn> = { sum, mean, min, max, count };
/** What `combining` makes of each of the SDK's aggregates. */
const asCombining = Object.fromEntries(
  Object.keys(ours).map((name) => [
    name,
    beam.groupGlobally().combining("", sdk[name], "").combiners[0].combineFn,
  ]),
);
const day = (n: number) => new Date(n * 86_400_000);

/** Combines the values in two parts, which cross a shuffle before they are merged. */
function inParts(fn: Fn, values: unknown[], cut: number) {
  const parts = [values.slice(0, cut), [], values.slice(cut)].map((part) =>
    shuffle(part.reduce((all, value) => fn.addInput(all, value), fn.createAccumulator())),
  );
  return fn.extractOutput(fn.mergeAccumulators(parts));
}

const HUGE = "123456789012345678901234567890";

// The values, and what each aggregate gives for them. A pattern is an error's message.
const cases: [unknown[], Record<string, unknown>][] = [
  [["1.10", "2.20"], { sum: "3.30", mean: "1.65", min: "1.10", max: "2.20", count: 2 }],
  [["9.00", "10.00", "-20.00"], { sum: "-1.00", mean: "-0.333333333333333333", max: "10.00" }],
  [["-0.05", "-0.5", "0.55"], { sum: "0.00", mean: "0.00", min: "-0.5" }],
  [["1", "0.125", "1.5E-3", "1e2"], { sum: "101.1265", min: "1.5E-3", max: "1e2" }],
  [[`${HUGE}.01`, `${HUGE}.02`], { mean: `${HUGE}.015`, min: `${HUGE}.01`, max: `${HUGE}.02` }],
  [Array(10).fill("999999999999999"), { sum: "9999999999999990" }],
  [["0.10", 0, 2n], { sum: "2.10", min: /cannot compare a (number|string) with a/ }],
  [[2n ** 63n, 1n], { sum: 2n ** 63n + 1n, mean: 2 ** 62, min: 1n, max: 2n ** 63n }],
  [[1n, 2], { sum: 3n, mean: 1.5, min: 1n, max: 2 }],
  [[0.5, -2, 4], { sum: 2.5, mean: 2.5 / 3, min: -2, max: 4 }],
  [[1, NaN, 2], { sum: NaN, mean: NaN, min: NaN, max: NaN }],
  [[2 ** 53 - 1, 2], { sum: /beyond 2\^53/, mean: 2 ** 52 + 0.5 }],
  [[2 ** 53 - 1, 2, -5], { sum: 2 ** 53 - 4 }],
  [[day(3), day(-1)], { sum: /dates have no sum/, mean: day(1), min: day(-1), max: day(3) }],
  [
    ["2024-02-28", "2024-03-01"],
    { sum: /dates have no sum/, mean: "2024-02-29", max: "2024-03-01" },
  ],
  [["+010000-01-03", "9999-12-30"], { mean: "+010000-01-01", max: "+010000-01-03" }],
  [["-000001-01-01", "-000002-01-01"], { min: "-000002-01-01" }],
  [[null, "1.5", undefined, "2.5"], { sum: "4.0", mean: "2.0", min: "1.5", count: 4 }],
  [[null], { mean: null, min: null, max: null, count: 1 }],
  [["9", "10", "a"], { sum: /text that is no decimal/, min: "10", max: "a" }],
  [["1.", "", "-", "1.2.3"], { sum: /text that is no decimal/, min: "" }],
  [
    [Buffer.from([255]), Buffer.from([254, 1])],
    { sum: /cannot add bytes/, max: Buffer.from([255]) },
  ],
  [[true, false], { min: false, max: true }],
  [[Long.fromInt(9), Long.fromInt(10)], { sum: /cannot add an object/, max: Long.fromInt(10) }],
  [[0.5, 1n], { sum: /cannot add floating-point numbers to bigints/, max: 1n }],
  [[day(1), 1], { mean: /cannot add whole numbers to Dates/, max: /cannot compare/ }],
  [[new Date(NaN)], { mean: /an invalid Date/, max: /an invalid Date has no order/ }],
  [[{ long: 1n }], { sum: /cannot add an object/, min: /an object has no order/ }],
];

describe.each([
  ["ours", ours],
  ["the SDK's", asCombining],
])("%s", (_, fns) => {
  test.each(cases)("of %p, in either order and however they are split", (values, results) => {
    for (const [name, expected] of Object.entries(results)) {
      for (const order of [values, values.toReversed()]) {
        for (let cut = 0; cut <= values.length; cut++) {
          if (expected instanceof RegExp)
            expect(() => inParts(fns[name], order, cut)).toThrow(expected);
          else expect([name, inParts(fns[name], order, cut)]).toEqual([name, expected]);
        }
      }
    }
  });
});

test("the sum of only nulls is null, and 0 by the SDK's", () => {
  expect([inParts(sum, [null], 0), inParts(asCombining.sum, [null], 0)]).toEqual([null, 0]);
});

test("only the SDK's sum and mean count booleans", () => {
  expect(() => inParts(sum, [true], 0)).toThrow("cannot add a boolean");
  const results = [asCombining.sum, asCombining.mean].map((fn) => inParts(fn, [true, false], 1));
  expect(results).toEqual([1, 0.5]);
});

test("a combiner that is built from the SDK's has the accumulators that it declares", () => {
  const bare = (fn: Fn) => ({ ...fn, extractOutput: (accumulator: unknown) => accumulator });
  const fns = [sdk.sum, sdk.mean, sdk.min, sdk.max, sdk.count];
  expect(fns.map((fn) => inParts(bare(fn), [1, 2.5], 1))).toEqual([3.5, [3.5, 2], 1, 2.5, 2]);
  const decimals = fns.map((fn) => inParts(fn, ["9.00", null, "10.10"], 1));
  expect(decimals).toEqual(["19.10", "9.55", "9.00", "10.10", 3]);
});

test("decimals agree with whole cents", () => {
  const spell = (cents: bigint) =>
    String(cents).replace(/\d+/, (digits) => digits.padStart(3, "0").replace(/..$/, ".$&"));
  const cents = fc.oneof(fc.bigInt(-999n, 999n), fc.bigInt(-(10n ** 14n), 10n ** 14n), fc.bigInt());
  fc.assert(
    fc.property(fc.array(cents, { minLength: 1, maxLength: 30 }), fc.nat(30), (all, cut) => {
      const sorted = all.toSorted((a, b) => Number(a - b));
      expect([sum, min, max].map((fn) => inParts(fn, all.map(spell), cut))).toEqual(
        [all.reduce((a, b) => a + b), sorted[0], sorted.at(-1)!].map(spell),
      );
    }),
    { seed: 1, numRuns: 300 },
  );
});

const sales = [
  { shop: "a", amount: "1.10", at: new Date(1_000) },
  { shop: "b", amount: "9.00", at: new Date(2_000) },
  { shop: "a", amount: "2.20", at: new Date(3_000) },
  { shop: "a", amount: "10.00", at: new Date(61_000) },
];

test("a pipeline gives totals for each key and window", async () => {
  const totals = beam.groupBy("shop").combining("amount", sdk.sum, "total");
  const rows = await collect(sales, (input) =>
    input
      .apply(beam.assignTimestamps((sale) => sale.at))
      .apply(beam.windowInto(beam.fixedWindows(60)))
      .apply(totals.combining("at", max, "last").combining("at", count, "n")),
  );
  expect(rows).toEqual([
    { shop: "a", total: "3.30", last: new Date(3_000), n: 2 },
    { shop: "b", total: "9.00", last: new Date(2_000), n: 1 },
    { shop: "a", total: "10.00", last: new Date(61_000), n: 1 },
  ]);
});

test.each<[any, any, string]>([
  ["shop", sum, 'combining into "x": cannot add text that is no decimal'],
  ["at", sum, 'combining into "x": dates have no sum'],
  ["amount", async (a: string) => a, "cannot be async"],
  [async () => 1, count, "cannot be async"],
])("a pipeline says what it cannot combine: %p", async (pick, fn, message) => {
  const job = collect(sales, (input) => input.apply(beam.groupGlobally().combining(pick, fn, "x")));
  await expect(job).rejects.toMatchObject({
    code: "INVALID_VALUE",
    message: expect.stringContaining(message),
  });
});
