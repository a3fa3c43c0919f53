import fc from "fast-check";
import { array, decimal, logical, map, record } from "../support";

/** A schema, and values of it in the form that the decoder gives. */
export interface Typed {
  schema: any;
  /** The JavaScript kind of its values, which decides whether a union wraps them. */
  kind: string;
  values: fc.Arbitrary<unknown>;
}

export const text = fc.oneof(
  fc.string({ maxLength: 70, size: "max" }),
  fc.string({ unit: "binary", maxLength: 70, size: "max" }),
);

/** Integers of every width, where a uniform choice would give nearly all of full width. */
export const integers = (bits: number) =>
  fc
    .tuple(fc.bigInt(-(2n ** 63n), 2n ** 63n - 1n), fc.integer({ min: 64 - bits, max: 63 }))
    .map(([value, shift]) => value >> BigInt(shift));

const buffers = (minLength: number, maxLength: number) =>
  fc.uint8Array({ minLength, maxLength, size: "max" }).map((it) => Buffer.from(it));

/** Any schema without logical types. Longs take at most `longBits`. */
export function typedSchemas(longBits: number): fc.Arbitrary<Typed> {
  let names = 0;
  const named = (type: string, more: object) => ({ type, name: `t.N${names++}`, ...more });
  const primitives: Typed[] = [
    { schema: "null", kind: "null", values: fc.constant(null) },
    { schema: "boolean", kind: "boolean", values: fc.boolean() },
    { schema: "int", kind: "number", values: integers(32).map(Number) },
    { schema: "long", kind: "bigint", values: integers(longBits) },
    { schema: "float", kind: "number", values: fc.float({ noNaN: true }) },
    { schema: "double", kind: "number", values: fc.double({ noNaN: true }) },
    { schema: "string", kind: "string", values: text },
    { schema: "bytes", kind: "bytes", values: buffers(0, 90) },
  ];
  return fc.letrec<{ any: Typed; single: Typed }>((tie) => ({
    any: fc.oneof(
      { maxDepth: 4, depthIdentifier: "type" },
      fc.constantFrom(...primitives),
      tie("single"),
      tie("single"),
      fc
        .uniqueArray(tie("single"), { minLength: 1, maxLength: 4, selector: branchName })
        .map(unionOf),
    ),
    single: fc.oneof(
      { maxDepth: 4, depthIdentifier: "type" },
      { weight: 2, arbitrary: fc.constantFrom(...primitives) },
      fc.nat(5).map((size) => ({
        schema: named("fixed", { size }),
        kind: "bytes",
        values: buffers(size, size),
      })),
      fc.integer({ min: 1, max: 80 }).map((length) => {
        const symbols = Array.from({ length }, (_, index) => `S${index}`);
        return {
          schema: named("enum", { symbols }),
          kind: "string",
          values: fc.constantFrom(...symbols),
        };
      }),
      tie("any").map((it) => ({
        schema: { type: "array", items: it.schema },
        kind: "array",
        values: fc.array(it.values, { maxLength: 5 }),
      })),
      tie("any").map((it) => ({
        schema: { type: "map", values: it.schema },
        kind: "object",
        values: fc.dictionary(
          text.map((key) => `k${key}`),
          it.values,
          { maxKeys: 3, noNullPrototype: true },
        ),
      })),
      fc.array(tie("any"), { maxLength: 5 }).map((fields) => ({
        schema: named("record", {
          fields: fields.map(({ schema }, index) => ({ name: `f${index}`, type: schema })),
        }),
        kind: "object",
        values: fc.record(
          Object.fromEntries(fields.map(({ values }, index) => [`f${index}`, values])),
          { noNullPrototype: true },
        ),
      })),
    ),
  })).any;
}

const branchName = ({ schema }: Typed): string => schema.name ?? schema.type ?? schema;

function unionOf(branches: Typed[]): Typed {
  const wrapped = new Set(branches.map(({ kind }) => kind)).size < branches.length;
  const values = branches.map((branch) =>
    wrapped && branch.kind !== "null"
      ? branch.values.map((value) => ({ [branchName(branch)]: value }))
      : branch.values,
  );
  return {
    schema: branches.map(({ schema }) => schema),
    kind: "union",
    values: fc.oneof(...values),
  };
}

/** Few, so that keys and fields meet each other and the names of branches. */
const likeNames = fc.constantFrom("int", "long", "float", "string", "map", "null", "x");

/** Small unions in unions, whose maps and records can pass for each other and for wrappers. */
export function lookalikes(longs: "bigint" | "number"): fc.Arbitrary<Typed> {
  const one = longs === "number" ? 1 : 1n;
  const scalar = (schema: unknown, kind: string, ...values: unknown[]): Typed => ({
    schema,
    kind,
    values: fc.constantFrom(...values),
  });
  const scalars = fc.constantFrom(
    scalar("null", "null", null),
    scalar("int", "number", 0, 1),
    scalar("long", longs, one),
    scalar("float", "number", 1, 0.5, -0),
    scalar("double", "number", 1, 0.1),
    scalar("string", "string", "1.00", "2024-02-29", "2024-02-29T00:00:00Z"),
    scalar(decimal(5, 2), "string", "1.00"),
    scalar(logical("int", "date"), "string", "2024-02-29"),
    scalar(logical("long", "timestamp-millis"), "date", new Date(0)),
    scalar(logical("long", "timestamp-micros"), longs, one),
  );
  const plain = { noNullPrototype: true };
  let names = 0;
  const single = (inner: fc.Arbitrary<Typed>): fc.Arbitrary<Typed> => {
    const records = fc.dictionary(likeNames, inner, { maxKeys: 2 }).map((fields) => {
      const each = (part: keyof Typed) =>
        Object.fromEntries(Object.entries(fields).map(([name, it]) => [name, it[part]]));
      const schema = record(`R${names++}`, each("schema"));
      return { schema, kind: "object", values: fc.record(each("values"), plain) };
    });
    const maps = inner.map(({ schema, values }) => ({
      schema: map(schema),
      kind: "object",
      // The next record may be a sibling in a union.
      values: fc.dictionary(fc.oneof(likeNames, fc.constant(`R${names}`)), values, {
        maxKeys: 2,
        ...plain,
      }),
    }));
    const arrays = inner.map(({ schema, values }) => ({
      schema: array(schema),
      kind: "array",
      values: fc.array(values, { maxLength: 2 }),
    }));
    return fc.oneof(scalars, scalars, records, records, maps, maps, arrays);
  };
  const unions = (branches: fc.Arbitrary<Typed>) =>
    fc.uniqueArray(branches, { minLength: 2, maxLength: 4, selector: branchName }).map(unionOf);
  const level = (inner: fc.Arbitrary<Typed>) => unions(single(fc.oneof(scalars, inner, inner)));
  return level(level(unions(scalars)));
}

export const samples = (longBits: number) => withValues(typedSchemas(longBits), 3);

export const withValues = (types: fc.Arbitrary<Typed>, count: number) =>
  types.chain(({ schema, values }) =>
    fc.record({
      schema: fc.constant(schema),
      values: fc.array(values, { minLength: count, maxLength: count }),
    }),
  );
