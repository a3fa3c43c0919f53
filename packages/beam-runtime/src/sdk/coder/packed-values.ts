import { ByteInput } from "./byte-input";
import { readElement } from "./value-reader";

/**
 * Values of one key and window, which cross a shuffle as one. Checkpoints hold these, as instances
 * of a registered class, so its name and its field stay as they are.
 */
export class PackedValues {
  /** @param bytes - Elements of the shuffle coder, one after another. */
  constructor(readonly bytes: Buffer) {}
}

/** Appends to `values` the elements that lie one after another in `bytes`. */
export function readElements(bytes: Buffer, values: unknown[] = []): unknown[] {
  const input = new ByteInput(bytes, 0);
  while (input.position < bytes.length) values.push(readElement(input));
  return values;
}

/** A group's values, with those of each pack in its place. */
export function unpacked(items: unknown[]): unknown[] {
  if (!items.some((item) => item instanceof PackedValues)) return items;
  const values: unknown[] = [];
  for (const item of items) {
    if (item instanceof PackedValues) readElements(item.bytes, values);
    else values.push(item);
  }
  return values;
}
