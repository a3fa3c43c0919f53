// Java's own format. The one library for it reads only RSA keys, and the format is small.
import { createHash, createPrivateKey, X509Certificate } from "node:crypto";
import type { StoreContent } from "./key-store";

export const JKS_MAGIC = 0xfeedfeed;
const [PRIVATE_KEY, TRUSTED_CERTIFICATE] = [1, 2];
const DIGEST_BYTES = 20;
/** Part of the format: it goes into the checksum. */
const CHECKSUM_SALT = Buffer.from("Mighty Aphrodite");
const DAMAGED = "it is damaged";

const sha1 = (...parts: Buffer[]): Buffer =>
  createHash("sha1").update(Buffer.concat(parts)).digest();
const utf16 = (password: string): Buffer => Buffer.from(password, "utf16le").swap16();

class Cursor {
  private position = 0;

  constructor(private readonly bytes: Buffer) {}

  take(length: number): Buffer {
    if (this.position + length > this.bytes.length) throw new Error(DAMAGED);
    return this.bytes.subarray(this.position, (this.position += length));
  }

  number(size: number): number {
    return this.take(size).readUIntBE(0, size);
  }

  /** Bytes that follow their length, which takes `size` bytes. */
  sized(size: number): Buffer {
    return this.take(this.number(size));
  }

  /** The content of the next DER value. */
  der(): Buffer {
    const length = this.take(2)[1]!;
    return length > 0x80 && length <= 0x84 ? this.sized(length - 0x80) : this.take(length);
  }
}

/**
 * Reads a JKS store. As in Java, without `password` its checksum goes unchecked. Keys are opened
 * only with a `keyPassword`.
 */
export function readJks(bytes: Buffer, password?: string, keyPassword?: string): StoreContent {
  const body = bytes.subarray(0, -DIGEST_BYTES);
  const checksum = password && sha1(utf16(password), CHECKSUM_SALT, body);
  if (checksum && !checksum.equals(bytes.subarray(-DIGEST_BYTES))) {
    throw new Error("the password is wrong, or the file is damaged");
  }
  const cursor = new Cursor(body);
  const version = cursor.take(8).readUInt32BE(4);
  const certificate = (): string => {
    if (version > 1) cursor.sized(2); // its type, which is X.509
    return new X509Certificate(cursor.sized(4)).toString();
  };
  const content: StoreContent = { certificates: [] };
  for (let entries = cursor.number(4); entries > 0; entries--) {
    const kind = cursor.number(4);
    cursor.sized(2); // alias
    cursor.take(8); // date
    if (kind === TRUSTED_CERTIFICATE) content.certificates.push(certificate());
    else if (kind === PRIVATE_KEY) {
      const [sealed, chain] = [cursor.sized(4), [] as string[]];
      for (let left = cursor.number(4); left > 0; left--) chain.push(certificate());
      content.certificates.push(...chain.slice(0, 1));
      if (keyPassword !== undefined) {
        content.identity ??= { key: openKey(sealed, utf16(keyPassword)), cert: chain.join("") };
      }
    } else throw new Error(DAMAGED);
  }
  return content;
}

/** A key is stored as a salt, its bytes masked by a chain of digests, and a digest of itself. */
function openKey(sealed: Buffer, password: Buffer): string {
  const info = new Cursor(new Cursor(sealed).der());
  info.der(); // the algorithm, of which JKS has one
  const stored = info.der();
  const key = Buffer.from(stored.subarray(DIGEST_BYTES, -DIGEST_BYTES));
  let mask = stored.subarray(0, DIGEST_BYTES);
  for (let at = 0; at < key.length; at++) {
    if (at % DIGEST_BYTES === 0) mask = sha1(password, mask);
    key[at]! ^= mask[at % DIGEST_BYTES]!;
  }
  if (!sha1(password, key).equals(stored.subarray(-DIGEST_BYTES))) {
    throw new Error("the key's password is wrong");
  }
  const opened = createPrivateKey({ key, format: "der", type: "pkcs8" });
  return opened.export({ format: "pem", type: "pkcs8" }).toString();
}
