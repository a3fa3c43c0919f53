import { inspect } from "node:util";
import { CreateValues } from "@avro-bridge/beam-transforms";
import { flatten, P, type Root } from "apache-beam";

const { collect } = require("./sdk/support/direct");

const run = (transform: CreateValues<unknown>) => collect((root: Root) => root.apply(transform));

test("carries every kind of value unchanged", async () => {
  const values = [
    ...[null, undefined, NaN, -0, 2 ** 40, -(2n ** 80n), ":bigint:1", "\ud800", new Date(-1)],
    ...[Buffer.from("a"), new Uint8Array(1), new Map([["a", new Set([1n])]])],
    JSON.parse('{ "z": 1, "__proto__": { "$ref": "a", "$id": 1 } }'),
  ];
  const show = (value: unknown) => inspect(value, { depth: null });
  expect(show(await run(new CreateValues(values)))).toBe(show(values));
});

test("carries 200,000 values from an iterable", async () => {
  function* counting() {
    for (let n = 0; n < 200_000; n++) yield n;
  }
  const output: number[] = await run(new CreateValues(counting()));
  expect([output.length, output.every((n, index) => n === index)]).toEqual([200_000, true]);
});

test("gives an empty collection for no values", async () => {
  expect(await run(new CreateValues([]))).toEqual([]);
});

test("copies the values at once, and can be applied twice", async () => {
  const bytes = Buffer.from([1]);
  const create = new CreateValues([bytes]);
  bytes[0] = 2;
  const output = await collect((root: Root) =>
    P([root.apply(create), root.apply(create)]).apply(flatten()),
  );
  expect(output).toEqual([Buffer.from([1]), Buffer.from([1])]);
});

test("names the element that it cannot carry", () => {
  expect(() => new CreateValues([{}, { total: () => 1 }])).toThrow(
    expect.objectContaining({
      family: "configuration",
      path: "total",
      message: "element 1: cannot send a function at total between workers; elements must be data",
    }),
  );
});

test.each([
  ["text", "a string"],
  [Buffer.from("a"), "bytes"],
  [{ a: 1 }, "an object"],
  [null, "null"],
])("refuses %p in place of a list", (elements, found) => {
  expect(() => new CreateValues(elements as any)).toThrow(
    `CreateValues: expected an array, found ${found}`,
  );
});
