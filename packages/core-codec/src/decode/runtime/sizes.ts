import { fault } from "../../errors/fault";
import * as source from "./input";
import { readLongRounded } from "./numbers";

const { input, checkZeroWidth, endOf, malformed } = source;

/** V8 takes minutes to add properties beyond 2^23, and cannot grow an array much past 2^26. */
const MAX_ENTRIES = { map: 8_000_000, array: 70_000_000 };

/** Reads the length of a string or bytes, and gives their end. They start at `input.offset`. */
export function readExtent(bytes: Uint8Array, start: number): number {
  const first = bytes[start]!;
  const end = start + 1 + (first >> 1);
  if ((first & 0x81) !== 0 || end > bytes.length) return readLongExtent(bytes, start);
  input.offset = start + 1;
  return end;
}

function readLongExtent(bytes: Uint8Array, start: number): number {
  const length = readLongRounded(bytes, start);
  if (length < 0) throw malformed("expected a length, found a negative number", start);
  return endOf(bytes, input.offset, length) | 0;
}

/** Reads a block's header and gives its count, which the bytes left must be able to hold. */
export function readBlockCount(bytes: Uint8Array, start: number, itemSize: number): number {
  const first = bytes[start]!;
  if ((first & 0x81) !== 0 || itemSize === 0 || start + (first >> 1) * itemSize >= bytes.length) {
    return readAnyBlockCount(bytes, start, itemSize);
  }
  input.offset = start + 1;
  input.blockEnd = -1;
  return first >> 1;
}

function readAnyBlockCount(bytes: Uint8Array, start: number, itemSize: number): number {
  let count = readLongRounded(bytes, start);
  input.blockEnd = -1;
  if (count < 0) {
    count = -count;
    input.blockEnd = readLongExtent(bytes, input.offset);
  }
  const left = bytes.length - input.offset;
  if (itemSize === 0) checkZeroWidth(count, start);
  else if (count * itemSize > left) {
    const problem = `expected a block of ${count} items, found only ${left} more bytes`;
    throw fault("TRUNCATED", problem, start);
  }
  return count | 0;
}

export function wrongBlockSize(offset: number): Error {
  return malformed("a block's items do not take the bytes that its header says", offset);
}

export function checkEntries(kind: "map" | "array", count: number, offset: number): void {
  if (count <= MAX_ENTRIES[kind]) return;
  const problem = `the ${kind} has more entries than JavaScript can hold (${MAX_ENTRIES[kind]})`;
  throw fault("LIMIT_EXCEEDED", problem, offset);
}

export function noSuchIndex(what: string, count: number, offset: number): Error {
  return malformed(`expected the index of one of ${count} ${what}, found another number`, offset);
}
