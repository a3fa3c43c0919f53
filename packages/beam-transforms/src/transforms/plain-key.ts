import { isUtf8 } from "node:buffer";
import { dataError, isBytes, kindOf } from "@avro-bridge/core-codec/internal/support";

const path = "key";

export function readPlainKey(key: unknown): string | null {
  if (key === null || typeof key === "string") return key;
  if (!isBytes(key)) {
    throw dataError(
      "INVALID_VALUE",
      `expected bytes or a string as the plain key, found ${kindOf(key)}`,
      { path },
    );
  }
  if (!isUtf8(key)) {
    throw dataError(
      "INVALID_UTF8",
      'the key is not UTF-8 text; leave out "plainKey" to keep its bytes',
      { path },
    );
  }
  return Buffer.from(key.buffer, key.byteOffset, key.byteLength).toString();
}

export function writePlainKey(key: unknown): Uint8Array | null {
  if (key === null || isBytes(key)) return key;
  if (typeof key === "number" || typeof key === "bigint" || typeof key === "boolean")
    return Buffer.from(String(key));
  if (typeof key !== "string") {
    const expected = "a string, number, bigint, boolean or bytes";
    throw dataError(
      "INVALID_VALUE",
      `expected ${expected} as the plain key, found ${kindOf(key)}`,
      { path },
    );
  }
  if (!key.isWellFormed()) {
    throw dataError(
      "INVALID_UTF8",
      "the key has half of a surrogate pair, which UTF-8 cannot hold",
      { path },
    );
  }
  return Buffer.from(key);
}
