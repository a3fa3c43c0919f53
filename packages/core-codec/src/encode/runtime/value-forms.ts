import { types } from "node:util";
import { logicalEntryOf, type ValueMapping } from "../../logical/mapping";
import type { AvroType } from "../../schema/model";
import { isBytes, isRecordLike } from "../../values/objects";
import { type ValueKind, valueKind } from "../../values/value-kind";
import { isDate } from "./times";

/** The kinds of value that the encoder takes: those that the decoder gives, and a `Map`. */
export type Form = ValueKind | "Map";

export function isMap(value: unknown): value is Map<unknown, unknown> {
  return value instanceof Map || types.isMap(value);
}

export function formOf(value: unknown): Form | undefined {
  if (value === null || value === undefined) return "null";
  const type = typeof value;
  if (type === "function" || type === "symbol") return undefined;
  if (type !== "object") return type as Form;
  if (Array.isArray(value)) return "array";
  if (isRecordLike(value)) return "object";
  if (isBytes(value)) return "bytes";
  if (isDate(value)) return "date";
  return isMap(value) ? "Map" : undefined;
}

const OTHER_FORMS: Partial<Record<AvroType["kind"], readonly Form[]>> = {
  long: ["bigint", "number"],
  map: ["Map"],
};

/** The forms that a branch takes. The first is its own: the one that the decoder gives. */
export function formsOf(branch: AvroType, mapping: ValueMapping): Form[] {
  const own = valueKind(branch, mapping) as Form;
  const others = logicalEntryOf(branch, mapping)?.alsoTakes ?? OTHER_FORMS[branch.kind] ?? [];
  return [...new Set([own, ...others])];
}

/** The key of an object that has exactly one. */
export function soleKey(value: object): string | undefined {
  let sole: string | undefined;
  for (const key in value) {
    if (sole !== undefined) return undefined;
    sole = key;
  }
  return sole;
}
