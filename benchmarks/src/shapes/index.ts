import { createEncoder } from "@avro-bridge/core-codec";
import { nestedOrder, numericArrays, smallFlat, textHeavy, wideNullable } from "./plain-shapes";
import { Random } from "./random";
import { logicalTypes, maps, unions } from "./rich-shapes";
import type { Shape } from "./shape";

export { nestedOrder };
export { STRING_SHAPES } from "./string-shapes";
export { evolved, type Shape } from "./shape";

export const SHAPES: readonly Shape[] = [
  smallFlat,
  nestedOrder,
  wideNullable,
  textHeavy,
  numericArrays,
  logicalTypes,
  unions,
  maps,
];

/** Enough different records that the processor cannot learn their branches by heart. */
export const BATCH_SIZE = 1000;

/** The same records on every call, as the decoder gives them. */
export function valuesOf(shape: Shape, count = BATCH_SIZE): Record<string, unknown>[] {
  const random = new Random();
  return Array.from({ length: count }, () => shape.make(random));
}

/** The same records, encoded. */
export function payloadsOf(shape: Shape, count = BATCH_SIZE): Buffer[] {
  return valuesOf(shape, count).map(createEncoder(shape.schema));
}
