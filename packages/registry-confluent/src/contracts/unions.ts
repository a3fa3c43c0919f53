import {
  type AvroType,
  branchName,
  isWrappedUnion,
  type UnionType,
  valueKind,
} from "@avro-bridge/core-codec/internal/schema";
import { isBytes } from "@avro-bridge/core-codec/internal/support";

/** Rules work on stored values, so that the user's converters and `longs` cannot change them. */
export const STORED = { longs: "bigint", logicalTypes: false } as const;

function kindOfValue(value: unknown): string {
  if (value === null) return "null";
  if (isBytes(value)) return "bytes";
  return Array.isArray(value) ? "array" : typeof value;
}

/** The branch of a union value as the decoder gives it, and the value without any wrapper. */
export function openUnion(union: UnionType, value: unknown): [AvroType, unknown] {
  if (value === null || !isWrappedUnion(union, STORED)) {
    const kind = kindOfValue(value);
    return [union.branches.find((branch) => valueKind(branch, STORED) === kind)!, value];
  }
  const [name, inner] = Object.entries(value as object)[0] as [string, unknown];
  return [union.branches.find((branch) => branchName(branch) === name)!, inner];
}

/** Undoes `openUnion`. */
export function closeUnion(union: UnionType, branch: AvroType, value: unknown): unknown {
  return value !== null && isWrappedUnion(union, STORED) ? { [branchName(branch)]: value } : value;
}
