import { fault, tooManyZeroWidth } from "../../errors/fault";

/**
 * What a read gives besides its value. Generated code keeps the position in a local variable and
 * takes it from here after a call. One of these will do, as `callOut` keeps it from a user's code.
 */
export const input = {
  /** Where the last read ended. */
  offset: 0,
  /** Where the last block header said that its block ends, or -1. */
  blockEnd: 0,
  maxZeroWidthItems: 0,
  zeroWidthItems: 0,
  /** How many more values may be made before the heap is checked. */
  valuesUntilCheck: 0,
  /** How full the heap was at this datum's first check, or -1. */
  otherHeapMib: 0,
};

/** Calls a converter, which may decode another datum. */
export function callOut(convert: (value: unknown) => unknown, value: unknown): unknown {
  const { maxZeroWidthItems, zeroWidthItems, valuesUntilCheck, otherHeapMib } = input;
  const result = convert(value);
  input.maxZeroWidthItems = maxZeroWidthItems;
  input.zeroWidthItems = zeroWidthItems;
  input.valuesUntilCheck = valuesUntilCheck;
  input.otherHeapMib = otherHeapMib;
  return result;
}

export function truncated(what: string, offset: number): Error {
  return fault("TRUNCATED", `expected ${what}, found the end of the input`, offset);
}

export function malformed(problem: string, offset: number): Error {
  return fault("MALFORMED", `${problem}; is the writer schema the right one?`, offset);
}

/** The end of the `size` bytes that start at `offset`, if they are all there. */
export function endOf(bytes: Uint8Array, offset: number, size: number): number {
  if (size > bytes.length - offset) throw tooFewBytes(bytes, offset, size);
  return offset + size;
}

function tooFewBytes(bytes: Uint8Array, offset: number, size: number): Error {
  const problem = `expected ${size} more bytes, found only ${bytes.length - offset}`;
  return fault("TRUNCATED", problem, offset);
}

/** Counts items that take no bytes, which the length of the input cannot bound. */
export function countZeroWidth(count: number, offset: number): void {
  checkZeroWidth(count, offset);
  input.zeroWidthItems += count;
}

export function checkZeroWidth(count: number, offset: number): void {
  const limit = input.maxZeroWidthItems;
  if (count > limit - input.zeroWidthItems) throw tooManyZeroWidth(limit, offset);
}
