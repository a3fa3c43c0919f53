import { createEncoder } from "@avro-bridge/core-codec";
import fc from "fast-check";
import { array, decimal, enumeration, fixed, logical, map, record } from "./schemas";

/** A schema, and a way to draw the bytes of its values that never asks the encoder for a branch. */
interface Drawn {
  schema: any;
  bytes(): Buffer;
}

const varint = createEncoder("long");
const text = createEncoder("string");
/** Few names, so that keys and fields meet the names of branches. */
const NAMES = ["string", "int", "long", "double", "map", "array", "null", "a", "__proto__"];

const SCALARS: [unknown, unknown[]][] = [
  ["null", [null]],
  ["boolean", [true, false]],
  ["int", [0, 1, -(2 ** 31)]],
  ["long", [0n, 1n, 2n ** 63n - 1n]],
  ["float", [0, 1, 0.1, NaN, -0, 1e20]],
  ["double", [0, 1, 0.5, 0.1, Infinity, -0, 1e20, 2 ** 53 + 2]],
  ["string", ["", "A", "1", "NaN", "AA==", "2024-02-29", "1.00", "é\u0085\u2028😀"]],
  ["bytes", [Buffer.of(), Buffer.of(0), Buffer.of(0x22, 0x5c, 0x85, 255)]],
  [decimal, ["1.00", "-0.01"]],
  [logical("int", "date"), ["2024-02-29"]],
  [logical("long", "timestamp-millis"), [new Date(0), new Date(-1)]],
  [logical("long", "timestamp-micros"), [1n]],
];

/** A record of many random fields, rich in nested unions, maps and records that look alike. */
export function lookalikes(seed: number, fields: number, count: number, without: unknown[] = []) {
  const numbers = fc.sample(fc.noBias(fc.nat()), { seed, numRuns: 10_007 });
  let drawn = 0;
  const below = (limit: number) => numbers[drawn++ % numbers.length]! % limit;
  const pick = <T>(items: readonly T[]) => items[below(items.length)]!;
  const some = <T>(most: number, make: () => T) => Array.from({ length: below(most + 1) }, make);
  let named = 0;
  let lastName = "R0";
  const name = () => (lastName = `R${named++}`);
  const key = (near: string) => (below(4) === 0 ? near : pick(NAMES));
  const block = (items: Buffer[]) =>
    Buffer.concat([...(items.length > 0 ? [varint(items.length), ...items] : []), varint(0)]);

  function scalar(): Drawn {
    const [schema, values] = pick<[unknown, unknown[]]>([
      ...SCALARS,
      [enumeration(`E${named++}`, "A", "NaN"), ["A", "NaN"]],
      [fixed(`F${named}`, 1), [Buffer.of(0)]],
      [fixed(`D${named}`, 12, { logicalType: "duration" }), [{ months: 1, days: 2, millis: 3 }]],
    ]);
    const encode = createEncoder(schema as object);
    const kept = values.filter((value) => !without.some((other) => Object.is(other, value)));
    return { schema, bytes: () => encode(pick(kept)) };
  }

  function recordOf(members: [string, Drawn][]): Drawn {
    const types = Object.fromEntries(members.map(([field, { schema }]) => [field, schema]));
    return {
      schema: record(name(), types),
      bytes: () => Buffer.concat(members.map(([, it]) => it.bytes())),
    };
  }

  function single(depth: number): Drawn {
    const kind =
      depth === 0 ? "scalar" : pick(["scalar", "scalar", "record", "record", "map", "array"]);
    if (kind === "scalar") return scalar();
    const near = lastName;
    if (kind === "record") {
      return recordOf(
        [...new Set(some(2, () => key(near)))].map((field) => [field, any(depth - 1)]),
      );
    }
    const { schema, bytes } = any(depth - 1);
    if (kind === "array") return { schema: array(schema), bytes: () => block(some(2, bytes)) };
    const entry = (each: string) => Buffer.concat([text(each), bytes()]);
    return {
      schema: map(schema),
      bytes: () => block([...new Set(some(2, () => key(near)))].map(entry)),
    };
  }

  function any(depth: number): Drawn {
    if (below(4) === 0) return single(depth);
    const all = [single(depth), ...some(4, () => single(depth))];
    const branches = [
      ...new Map(all.map((it) => [it.schema.name ?? it.schema.type ?? it.schema, it])).values(),
    ];
    const bytes = () => {
      const index = below(branches.length);
      return Buffer.concat([varint(index), branches[index]!.bytes()]);
    };
    return { schema: branches.map(({ schema }) => schema), bytes };
  }

  const root = recordOf(Array.from({ length: fields }, (_, at) => [`f${at}`, any(3)]));
  const hex = Array.from({ length: count }, () => `${root.bytes().toString("hex")}\n`).join("");
  return { schema: root.schema as object, hex };
}
