import { constants, isUtf8 } from "node:buffer";
import { endianness } from "node:os";
import { fault } from "../../errors/fault";
import * as short from "./short-strings";

const { fromUnits, MAX_SHORT } = short;
const { MAX_STRING_LENGTH } = constants;

/** What `toString` calls after its checks. They take any `Uint8Array`, and keep a leading BOM. */
const { utf8Slice, ucs2Slice } = Buffer.prototype as Record<
  "utf8Slice" | "ucs2Slice",
  (this: Uint8Array, start: number, end: number) => string
>;

const units = new Uint16Array(16 * 1024);
const unitBytes = new Uint8Array(units.buffer);

/**
 * Before Node 24, converting text that is not ASCII is twice as fast here as in Node. From then on
 * Node is faster on all but short text. `ucs2Slice` reads little-endian units.
 */
const CONVERTS_LONG_TEXT = parseInt(process.versions.node) < 24 && endianness() === "LE";

/** Looking for other text costs a tenth of a short record's time, so it stops if there is none. */
const LOOKS_AFTER_OTHER_TEXT = 64;
const recent = { looksLeft: 0 };

export function decodeUtf8(bytes: Uint8Array, start: number, end: number): string {
  if (end - start <= MAX_SHORT) return decodeHere(bytes, start, end);
  if (CONVERTS_LONG_TEXT && recent.looksLeft > 0 && end - start <= units.length) {
    if (!startsAsAscii(bytes, start)) {
      recent.looksLeft = LOOKS_AFTER_OTHER_TEXT;
      return decodeHere(bytes, start, end);
    }
    recent.looksLeft--;
  }
  const text = decodeInNode(bytes, start, end);
  if (text.length !== end - start) recent.looksLeft = LOOKS_AFTER_OTHER_TEXT;
  return text;
}

function decodeHere(bytes: Uint8Array, start: number, end: number): string {
  const count = convert(bytes, start, end);
  if (count < 0) throw notUtf8(start);
  return count <= MAX_SHORT
    ? fromUnits[count]!(units, 0)!
    : ucs2Slice.call(unitBytes, 0, 2 * count);
}

function startsAsAscii(bytes: Uint8Array, start: number): boolean {
  let bits = 0;
  // Any other character takes at least two bytes.
  for (let index = 1; index < MAX_SHORT; index += 2) bits |= bytes[start + index]!;
  return bits < 0x80;
}

function decodeInNode(bytes: Uint8Array, start: number, end: number): string {
  if (end - start > MAX_STRING_LENGTH) {
    throw fault("LIMIT_EXCEEDED", "the string is longer than JavaScript can hold", start);
  }
  const text = utf8Slice.call(bytes, start, end);
  // Node puts U+FFFD in place of bad bytes, but the text may hold a real one.
  if (text.includes("\uFFFD") && !isUtf8(bytes.subarray(start, end))) throw notUtf8(start);
  return text;
}

/** Fills `units` and gives their count; -1 for a stray byte, an overlong form or a surrogate. */
function convert(bytes: Uint8Array, start: number, end: number): number {
  let count = 0;
  let at = start;
  while (at < end) {
    const lead = bytes[at]!;
    if (lead < 0x80) {
      units[count++] = lead;
      at++;
      continue;
    }
    const size = lead < 0xe0 ? 2 : lead < 0xf0 ? 3 : 4;
    if (at + size > end) return -1;
    // Each of these is below 0x40 if its byte is a continuation.
    const second = bytes[at + 1]! ^ 0x80;
    if (size === 2) {
      if (lead < 0xc2 || second >= 0x40) return -1;
      units[count++] = ((lead & 0x1f) << 6) | second;
    } else {
      const third = bytes[at + 2]! ^ 0x80;
      const code = ((lead & 0x0f) << 12) | (second << 6) | third;
      if (size === 3) {
        if ((second | third) >= 0x40 || code < 0x800 || (code & 0xf800) === 0xd800) return -1;
        units[count++] = code;
      } else {
        const fourth = bytes[at + 3]! ^ 0x80;
        const astral = ((code << 6) | fourth) - 0x10000;
        if ((second | third | fourth) >= 0x40 || astral >>> 20 !== 0) return -1;
        units[count++] = 0xd800 | (astral >> 10);
        units[count++] = 0xdc00 | (astral & 0x3ff);
      }
    }
    at += size;
  }
  return count;
}

function notUtf8(offset: number): Error {
  return fault("INVALID_UTF8", "expected UTF-8 text, found other bytes", offset);
}
