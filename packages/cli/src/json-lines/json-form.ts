import {
  type AvroType,
  type UnionType,
  valueKind,
  type ValueMapping,
} from "@avro-bridge/core-codec/internal/schema";

/** Longs are always exact here, so only this choice is left. */
export type JsonMapping = Pick<ValueMapping, "logicalTypes">;

export type JsonKind = "null" | "boolean" | "number" | "string" | "array" | "object";

/** The kind of JSON value that stands for a type's ordinary values. */
export function jsonKind(type: AvroType, options: JsonMapping): JsonKind {
  const kind = valueKind(type, options);
  if (kind === "bigint") return "number";
  return kind === "bytes" || kind === "date" ? "string" : (kind as JsonKind);
}

/** Whether JSON has to name a union's branch, as two of its branches can look alike there. */
export function namesBranch(union: UnionType, options: JsonMapping): boolean {
  const kinds = union.branches.flatMap((branch) =>
    // NaN and the infinities are written as strings.
    branch.kind === "float" || branch.kind === "double"
      ? ["number", "string"]
      : [jsonKind(branch, options)],
  );
  return new Set(kinds).size < kinds.length;
}
