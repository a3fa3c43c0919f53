import { types } from "node:util";
import {
  type AvroType,
  isWrappedUnion,
  type ValueMapping,
} from "@avro-bridge/core-codec/internal/schema";
import { hasProperties } from "../element-shape";

/** Not the name itself, which may be any text, that of another tag included. */
export const recordTag = (index: number): string => `record${index}`;

/** The record that a decoded value is, or that it wraps if its type is a top-level union. */
export function recordOf(
  value: unknown,
  type: AvroType | undefined,
  mapping: ValueMapping,
): { name: string; value: unknown } | undefined {
  if (type?.kind === "record") return { name: type.name, value };
  if (type?.kind !== "union" || !hasProperties(value) || types.isDate(value)) return undefined;
  const records = type.branches.filter((branch) => branch.kind === "record");
  // In a union that is not wrapped, only one branch gives objects.
  if (!isWrappedUnion(type, mapping)) return records[0] && { name: records[0].name, value };
  const record = records.find(({ name }) => Object.hasOwn(value, name));
  return record && { name: record.name, value: value[record.name] };
}
