import {
  type Json,
  LOGICAL_TYPES,
  type LogicalEntry,
  type PrimitiveKind,
  type ValueKind,
  valueKind,
} from "@avro-bridge/core-codec/internal/schema";
import ts from "typescript";

export type Scalar = "boolean" | "number" | "bigint" | "string" | "bytes" | "date";

export const defaultSchemas: Readonly<Record<Scalar, Json>> = {
  boolean: "boolean",
  number: "double",
  bigint: "long",
  string: "string",
  bytes: "bytes",
  date: { type: "long", logicalType: "timestamp-millis" },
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
  return name === "Date" ? "date" : undefined;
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

/** What an `@avro` tag asks for. */
export interface Refinement {
  readonly tag: string;
  /** The kinds of TypeScript value that can hold it, the decoder's own first. */
  readonly holders: readonly ValueKind[];
  /** The kinds that hold it for a decoder that ignores logical types. */
  readonly underlying: readonly ValueKind[];
  readonly schema: Json;
}

const PRIMITIVES = ["int", "long", "float", "double", "string"];
const PARAMETERS = ["precision", "scale"];

export const refinementNames = [
  ...PRIMITIVES,
  ...Object.entries(LOGICAL_TYPES).map(([name, { parameters }]) =>
    parameters ? `${name}(${PARAMETERS.join(", ")})` : name,
  ),
];

function holdersOf(carrier: string): ValueKind[] {
  const kind = valueKind({ kind: carrier as PrimitiveKind }) as ValueKind;
  return kind === "bigint" ? [kind, "number"] : [kind];
}

export function parseRefinement(tag: string): Refinement | undefined {
  if (PRIMITIVES.includes(tag))
    return { tag, holders: holdersOf(tag), underlying: [], schema: tag };
  const [, name = "", ...numbers] = /^([\w-]+)(?:\(\s*(\d+)\s*,\s*(\d+)\s*\))?$/.exec(tag) ?? [];
  if (!Object.hasOwn(LOGICAL_TYPES, name)) return undefined;
  const entry: LogicalEntry = LOGICAL_TYPES[name as keyof typeof LOGICAL_TYPES];
  const given = Object.fromEntries(PARAMETERS.map((key, at) => [key, Number(numbers[at])]));
  // Avro ignores invalid parameters, which would leave the field as its underlying type.
  const parameters = entry.parameters ? entry.parameters(given) : numbers[0] ? undefined : {};
  if (parameters === undefined) return undefined;
  const [type = "", size] = entry.carriers[0]!.split(/[()]/);
  const underlying = holdersOf(type);
  // Text for a time is only ever taken, so a string beside one is a branch of its own.
  const others = (entry.alsoTakes ?? []).filter((kind) => kind !== "string");
  return {
    tag,
    holders: [...new Set([...(entry.gives ? [entry.gives] : underlying), ...others])],
    underlying,
    schema: { type, ...(size && { size: Number(size) }), logicalType: name, ...parameters },
  };
}
