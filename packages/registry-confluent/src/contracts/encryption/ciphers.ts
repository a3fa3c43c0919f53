import { createCipheriv, createDecipheriv, randomBytes } from "node:crypto";
import * as vm from "node:vm";
import { infrastructureError, messageOf } from "@avro-bridge/core-codec/internal/support";

/** Holds its key out of sight. `open` throws if the bytes were not sealed with that key. */
export interface Cipher {
  seal(plaintext: Uint8Array): Uint8Array;
  open(ciphertext: Uint8Array): Uint8Array;
}

/** Confluent stores a key as one of Tink's Protobuf messages: a tag, a length and the key. */
const KEY_FORMS = {
  AES128_GCM: { tag: 0x1a, size: 16 },
  AES256_GCM: { tag: 0x1a, size: 32 },
  AES256_SIV: { tag: 0x12, size: 64 },
};

export type Algorithm = keyof typeof KEY_FORMS;
export const ALGORITHMS = Object.keys(KEY_FORMS) as Algorithm[];

const IV_BYTES = 12;
const TAG_BYTES = 16;

// Keys stay out of `Buffer`'s shared pool, which any small buffer shows through its `.buffer`.
export function newDataKey(algorithm: Algorithm): Uint8Array {
  const { tag, size } = KEY_FORMS[algorithm];
  return Uint8Array.of(tag, size, ...randomBytes(size));
}

export function keyFromBase64(text: string): Uint8Array {
  const key = Buffer.alloc(text.length);
  return key.subarray(0, key.write(text, "base64"));
}

/** `undefined` if the bytes are no key of this algorithm. */
export async function cipherOf(
  algorithm: Algorithm,
  dataKey: Uint8Array,
): Promise<Cipher | undefined> {
  const { tag, size } = KEY_FORMS[algorithm];
  if (dataKey.length !== size + 2 || dataKey[0] !== tag || dataKey[1] !== size) return undefined;
  const key = Uint8Array.from(dataKey.subarray(2));
  if (algorithm !== "AES256_SIV") return aesGcm(key);
  const { aessiv } = await loadNoble();
  // Tink passes one associated string, which is empty. To pass none gives other bytes.
  const siv = (): ReturnType<typeof aessiv> => aessiv(key, new Uint8Array());
  return { seal: (bytes) => siv().encrypt(bytes), open: (bytes) => siv().decrypt(bytes) };
}

/** A random IV, the data, and the tag. */
export function aesGcm(key: Uint8Array): Cipher {
  const name = key.length === 16 ? "aes-128-gcm" : "aes-256-gcm";
  const options = { authTagLength: TAG_BYTES };
  return {
    seal(plaintext) {
      const iv = randomBytes(IV_BYTES);
      const cipher = createCipheriv(name, key, iv, options);
      return Buffer.concat([iv, cipher.update(plaintext), cipher.final(), cipher.getAuthTag()]);
    },
    open(ciphertext) {
      if (ciphertext.length < IV_BYTES + TAG_BYTES) throw new Error("too short");
      const cipher = createDecipheriv(name, key, ciphertext.subarray(0, IV_BYTES), options);
      cipher.setAuthTag(ciphertext.subarray(-TAG_BYTES));
      const plaintext = cipher.update(ciphertext.subarray(IV_BYTES, -TAG_BYTES));
      // It checks the tag, and in this mode gives no more bytes.
      cipher.final();
      return plaintext;
    },
  };
}

interface Noble {
  readonly aessiv: (
    key: Uint8Array,
    associated: Uint8Array,
  ) => Record<"encrypt" | "decrypt", (bytes: Uint8Array) => Uint8Array>;
}

/** Node has no SIV. The library is an ES module, which Jest's own `import()` refuses to load. */
async function loadNoble(): Promise<Noble> {
  try {
    return await import("@noble/ciphers/aes.js").catch(() => {
      const load = vm.runInThisContext("(name) => import(name)", {
        filename: __filename,
        importModuleDynamically: vm.constants.USE_MAIN_CONTEXT_DEFAULT_LOADER,
      }) as (name: string) => Promise<Noble>;
      return load("@noble/ciphers/aes.js");
    });
  } catch (cause) {
    const message = `cannot load the package @noble/ciphers: ${messageOf(cause)}`;
    throw infrastructureError("MISSING_DEPENDENCY", message, { cause });
  }
}
