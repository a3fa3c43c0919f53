import * as support from "@avro-bridge/core-codec/internal/support";
import type { ElementOptions } from "./options/common-options";

// Each use of a re-export is a call, and these run for every element.
const { dataError, didYouMean, isBytes, isObject, kindOf } = support;

/** Where in an element the Avro part is, and how much of the element is emitted. */
export interface ElementShape {
  /** Absent where the element itself may be that part. */
  readonly field?: string;
  readonly retainOriginal: boolean;
  readonly plainKey: boolean;
}

export type Properties = Record<string, unknown>;

export function shapeOf({
  field,
  retain,
  plainKey = false,
}: ElementOptions<unknown>): ElementShape {
  const retainOriginal = retain === "original";
  return { field: field ?? (retainOriginal ? "value" : undefined), retainOriginal, plainKey };
}

export const hasProperties = (element: unknown): element is Properties =>
  isObject(element) && !isBytes(element);

/** One property of an element; `null` for a tombstone. */
export function propertyOf(element: unknown, field: string): unknown {
  if (!hasProperties(element)) {
    throw dataError(
      "INVALID_VALUE",
      `expected an element with the property "${field}", found ${kindOf(element)}`,
    );
  }
  const value = element[field];
  // A message may have no key. Any other missing property would become a tombstone unnoticed.
  if (value === undefined && field !== "key" && !(field in element)) {
    const help =
      didYouMean(field, Object.keys(element)) || '; the option "field" names the right one';
    throw dataError("MISSING_FIELD", `the element has no property "${field}"${help}`, {
      path: field,
    });
  }
  return value ?? null;
}

/** A copy of an element with one property replaced, as Beam forbids changing an input. */
export function withProperty(element: unknown, field: string, value: unknown): Properties {
  return hasProperties(element) ? { ...element, [field]: value } : { [field]: value };
}

/** What a writer encodes of an element; `null` for a tombstone. */
export function selectedValue(element: unknown, { field }: ElementShape): unknown {
  if (element === undefined) throw undefinedValue();
  if (element === null || field === undefined) return element;
  const value = propertyOf(element, field);
  if (value === null && field !== "key" && (element as Properties)[field] === undefined) {
    throw undefinedValue(field);
  }
  return value;
}

/** It mostly comes from a slip, such as a missing `return`, and a tombstone would delete a key. */
function undefinedValue(path?: string): Error {
  const problem = "expected a value to encode, or null for a tombstone, found undefined";
  return dataError("INVALID_VALUE", problem, { path });
}
