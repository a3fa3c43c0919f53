import { fault } from "../../errors/fault";
import * as shared from "../../values/int64";
import * as source from "./input";

// V8 folds constants of this module, but loads those of another on every use.
const { halves, int64, HIGH, LOW } = shared;
const { input, endOf, malformed, truncated } = source;

/** Where a float or a double waits, so that it is not boxed on its way to the caller. */
export const scratch = new DataView(new ArrayBuffer(8));
const floats = scratch;

// Past the end a byte is `undefined`, which fails each `< 0x80`: only failure checks the length.

export function readInt(bytes: Uint8Array, start: number): number {
  let code = readLowBits(bytes, start);
  if (code < 0) {
    const last = bytes[start + 4]!;
    if (!(last < 0x10)) throw badVarint(bytes, start, start + 5, "an int", 32);
    code = ~code | (last << 28);
    input.offset = start + 5;
  }
  return (code >>> 1) ^ -(code & 1);
}

/** Reads a long into the shared 64-bit integer, in 32-bit arithmetic. */
export function loadLong(bytes: Uint8Array, start: number): void {
  let low = readLowBits(bytes, start);
  let high = 0;
  if (low < 0) {
    let middle = readLowBits(bytes, start + 4);
    if (middle < 0) {
      middle = ~middle;
      high = readTopBits(bytes, start) << 24;
    }
    low = ~low | (middle << 28);
    high |= middle >>> 4;
  }
  const sign = -(low & 1);
  halves[LOW] = ((low >>> 1) | (high << 31)) ^ sign;
  halves[HIGH] = (high >>> 1) ^ sign;
}

/** Reads up to four bytes of a varint. If it goes on after them, this gives their bits inverted. */
function readLowBits(bytes: Uint8Array, start: number): number {
  let byte = bytes[start]!;
  let bits = byte & 0x7f;
  let end = start + 1;
  if (!(byte < 0x80)) {
    bits |= ((byte = bytes[end++]!) & 0x7f) << 7;
    if (!(byte < 0x80)) {
      bits |= ((byte = bytes[end++]!) & 0x7f) << 14;
      if (!(byte < 0x80)) {
        bits |= ((byte = bytes[end++]!) & 0x7f) << 21;
        if (!(byte < 0x80)) return ~bits;
      }
    }
  }
  input.offset = end;
  return bits;
}

/** The eight bits in the ninth and tenth bytes of a long. */
function readTopBits(bytes: Uint8Array, start: number): number {
  const ninth = bytes[start + 8]!;
  const tenth = ninth < 0x80 ? 0 : bytes[start + 9]!;
  if (!(tenth < 2)) throw badVarint(bytes, start, start + 10, "a long", 64);
  input.offset = start + (ninth < 0x80 ? 9 : 10);
  return (ninth & 0x7f) | (tenth << 7);
}

function badVarint(
  bytes: Uint8Array,
  start: number,
  end: number,
  what: string,
  bits: number,
): Error {
  if (end > bytes.length) return truncated(what, start);
  return malformed(`expected ${what}, found a number of more than ${bits} bits`, start);
}

export function readLong(bytes: Uint8Array, start: number): bigint {
  loadLong(bytes, start);
  return int64[0]!;
}

/** A long as the nearest double. */
export function readLongRounded(bytes: Uint8Array, start: number): number {
  loadLong(bytes, start);
  const low = halves[LOW]!;
  const high = halves[HIGH]!;
  return high === low >> 31 ? low : high * 2 ** 32 + (low >>> 0);
}

export function readLongAsNumber(bytes: Uint8Array, start: number): number {
  const value = readLongRounded(bytes, start);
  if (Math.abs(value) <= Number.MAX_SAFE_INTEGER) return value;
  const problem = 'the long is beyond 2^53, where a number is not exact; set longs to "bigint"';
  throw fault("OUT_OF_RANGE", problem, start);
}

/** A long as the nearest float. Rounding to a double first could give its neighbour. */
export function readLongAsFloat(bytes: Uint8Array, start: number): number {
  const rounded = readLongRounded(bytes, start);
  const low = halves[LOW]!;
  if (Math.abs(rounded) <= Number.MAX_SAFE_INTEGER || (low & 0xfff) === 0)
    return Math.fround(rounded);
  return Math.fround(halves[HIGH]! * 2 ** 32 + (((low & ~0xfff) | 0x800) >>> 0));
}

/** Copies a float to `scratch`. */
export function loadFloat(bytes: Uint8Array, offset: number): void {
  endOf(bytes, offset, 4);
  floats.setInt32(0, wordAt(bytes, offset), true);
}

/** Copies a double to `scratch`. */
export function loadDouble(bytes: Uint8Array, offset: number): void {
  endOf(bytes, offset, 8);
  floats.setInt32(0, wordAt(bytes, offset), true);
  floats.setInt32(4, wordAt(bytes, offset + 4), true);
}

function wordAt(bytes: Uint8Array, at: number): number {
  return bytes[at]! | (bytes[at + 1]! << 8) | (bytes[at + 2]! << 16) | (bytes[at + 3]! << 24);
}

const SOME_FLOATS = Array.from({ length: 1024 }, () => 0.5);

/** An array that holds doubles from the start, so that V8 need not convert it for the first. */
export function arrayForFloats(length: number): number[] {
  return length <= SOME_FLOATS.length ? SOME_FLOATS.slice(0, length) : Array<number>(length);
}

const run = new Uint8Array(4096);
const runView = new DataView(run.buffer);

/** A view of a run of floats or doubles. Copying a short run costs less than making a view. */
export function viewOf(bytes: Uint8Array, start: number, length: number): DataView {
  if (length > run.length) return new DataView(bytes.buffer, bytes.byteOffset + start, length);
  if (length > 96) run.set(bytes.subarray(start, start + length));
  else for (let index = 0; index < length; index++) run[index] = bytes[start + index]!;
  return runView;
}

export function badBoolean(bytes: Uint8Array, offset: number): Error {
  if (offset >= bytes.length) return truncated("a boolean", offset);
  return malformed("expected a boolean, found a byte other than 0 or 1", offset);
}

export function bigintOf(int: number): bigint {
  halves[LOW] = int;
  halves[HIGH] = int >> 31;
  return int64[0]!;
}
