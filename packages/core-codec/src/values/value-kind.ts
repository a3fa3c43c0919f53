import { conversionOf, logicalEntryOf, type ValueMapping } from "../logical/mapping";
import type { AvroType, UnionType } from "../schema/model";

/** The kinds of JavaScript value that can be told apart without a schema. */
export type ValueKind =
  "null" | "boolean" | "number" | "bigint" | "string" | "bytes" | "date" | "array" | "object";

const KINDS = {
  null: "null",
  boolean: "boolean",
  int: "number",
  long: "bigint",
  float: "number",
  double: "number",
  bytes: "bytes",
  fixed: "bytes",
  string: "string",
  enum: "string",
  array: "array",
  map: "object",
  record: "object",
} as const;

/** The kind of value that the decoder gives for a type, before any converter. */
export function valueKind(type: AvroType, mapping: ValueMapping = {}): ValueKind | "union" {
  if (type.kind === "union") return "union";
  const kind = logicalEntryOf(type, mapping)?.gives ?? KINDS[type.kind];
  return kind === "bigint" && mapping.longs === "number" ? "number" : kind;
}

/** The TypeScript type of a scalar or a logical type, before any converter. */
export function typeScriptOf(type: AvroType, mapping: ValueMapping = {}): string {
  const kind = valueKind(type, mapping);
  const named = kind === "date" ? "Date" : kind === "bytes" ? "Buffer" : kind;
  return logicalEntryOf(type, mapping)?.typeScript ?? named;
}

/** Whether two branches can give the same kind of value, so that values must name their branch. */
export function isWrappedUnion({ branches }: UnionType, mapping: ValueMapping = {}): boolean {
  const seen = new Set<string>();
  // There are few kinds, so this stops early in a large union.
  if (branches.some((branch) => seen.size === seen.add(valueKind(branch, mapping)).size))
    return true;
  seen.delete("null");
  // A converter can give any kind.
  return seen.size > 1 && branches.some((branch) => conversionOf(branch, mapping));
}
