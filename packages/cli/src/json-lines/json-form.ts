import {
  type AvroType,
  type UnionType,
  valueKind,
  type ValueMapping,
} from "@avro-bridge/core-codec/internal/schema";
import { fault, kindOf } from "@avro-bridge/core-codec/internal/support";
import { Digits } from "./digits";

/** Longs are always exact here, so that is no choice. */
export interface JsonMapping extends Pick<ValueMapping, "logicalTypes" | "connectTypes"> {
  /** `avro` is the JSON encoding of the specification. */
  readonly json?: "plain" | "avro";
  readonly extraFields?: "error" | "ignore";
}

/** What some flags mean to the codec and to JSON. The specification's JSON has no logical types. */
export function jsonMappingOf({ json, logicalTypes, connectTypes }: JsonMapping): JsonMapping {
  return { json, connectTypes, logicalTypes: json === "avro" ? false : logicalTypes };
}

export type JsonKind = "null" | "boolean" | "number" | "string" | "array" | "object";

/** The kind of JSON value that stands for a type's ordinary values. */
export function jsonKind(type: AvroType, options: JsonMapping): JsonKind {
  const kind = valueKind(type, options);
  if (kind === "bigint") return "number";
  return kind === "bytes" || kind === "date" ? "string" : (kind as JsonKind);
}

export function kindOfJson(json: unknown): JsonKind {
  if (json === null) return "null";
  if (json instanceof Digits) return "number";
  return Array.isArray(json) ? "array" : (typeof json as JsonKind);
}

export function mismatch(expected: string, json: unknown): Error {
  const found = json instanceof Digits ? "a number" : kindOf(json);
  return fault("INVALID_VALUE", `expected ${expected}, found ${found}`);
}

/** Whether JSON has to name a union's branch, as two of its branches can look alike there. */
export function namesBranch(union: UnionType, options: JsonMapping): boolean {
  if (options.json === "avro") return true;
  const kinds = union.branches.flatMap((branch) =>
    // NaN and the infinities are written as strings.
    branch.kind === "float" || branch.kind === "double"
      ? ["number", "string"]
      : [jsonKind(branch, options)],
  );
  return new Set(kinds).size < kinds.length;
}
