import type { Json } from "@avro-bridge/core-codec/internal/schema";
import ts from "typescript";

export type Scalar = "boolean" | "number" | "bigint" | "string" | "bytes" | "Date";

const logical = (type: string, logicalType: string): Json => ({ type, logicalType });

export const defaultSchemas: Readonly<Record<Scalar, Json>> = {
  boolean: "boolean",
  number: "double",
  bigint: "long",
  string: "string",
  bytes: "bytes",
  Date: logical("long", "timestamp-millis"),
};

export function scalarOf(type: ts.Type): Scalar | undefined {
  // A branded type such as `string & { brand: "id" }` is its primitive at run time.
  if (type.isIntersection()) return type.types.map(scalarOf).find((scalar) => scalar);
  if (type.flags & ts.TypeFlags.BooleanLike) return "boolean";
  if (type.flags & ts.TypeFlags.NumberLike) return "number";
  if (type.flags & ts.TypeFlags.BigIntLike) return "bigint";
  if (type.flags & ts.TypeFlags.StringLike) return "string";
  const name = builtInName(type);
  if (name === "Buffer" || name === "Uint8Array") return "bytes";
  return name === "Date" ? "Date" : undefined;
}

/** The name of a class of the platform; a user's own `Date` or `Map` has none. */
export function builtInName(type: ts.Type): string | undefined {
  const symbol = type.getSymbol();
  const isBuiltIn = symbol?.declarations?.some((declaration) =>
    /(\/typescript\/lib\/lib\.|\/@types\/node\/|^avro-bridge-buffer)/.test(
      declaration.getSourceFile().fileName,
    ),
  );
  // Mapped types such as `Partial<T>` are declared there too, with no name of their own.
  return isBuiltIn && symbol!.flags & ts.SymbolFlags.Interface ? symbol!.name : undefined;
}

/** What an `@avro` tag asks for, and the TypeScript types that can hold it. */
export interface Refinement {
  readonly holders: readonly Scalar[];
  readonly schema: Json;
}

const integers: readonly Scalar[] = ["number", "bigint"];
const timestamps = ["", "local-"].flatMap((zone) =>
  ["millis", "micros", "nanos"].map((unit) => `${zone}timestamp-${unit}`),
);

const refinements = new Map<string, Refinement>([
  ["int", { holders: ["number"], schema: "int" }],
  ["long", { holders: integers, schema: "long" }],
  ["float", { holders: ["number"], schema: "float" }],
  ["double", { holders: ["number"], schema: "double" }],
  ["string", { holders: ["string"], schema: "string" }],
  ["uuid", { holders: ["string"], schema: logical("string", "uuid") }],
  ["date", { holders: ["string", "Date"], schema: logical("int", "date") }],
  ["big-decimal", { holders: ["string", ...integers], schema: logical("bytes", "big-decimal") }],
  ["time-millis", { holders: ["number"], schema: logical("int", "time-millis") }],
  ["time-micros", { holders: integers, schema: logical("long", "time-micros") }],
  ...timestamps.map((name): [string, Refinement] => [
    name,
    { holders: ["Date", ...integers], schema: logical("long", name) },
  ]),
]);

export const refinementNames = [...refinements.keys(), "decimal(precision, scale)"];

export function parseRefinement(tag: string): Refinement | undefined {
  const decimal = /^decimal\(\s*(\d+)\s*,\s*(\d+)\s*\)$/.exec(tag);
  if (decimal === null) return refinements.get(tag);
  const [precision, scale] = [Number(decimal[1]), Number(decimal[2])];
  // Avro ignores an invalid decimal, which would leave the field as plain bytes.
  if (precision < 1 || scale > precision) return undefined;
  const schema = { type: "bytes", logicalType: "decimal", precision, scale };
  return { holders: ["string", ...integers], schema };
}
