import { configurationError, messageOf } from "@avro-bridge/core-codec/internal/support";
import { loadPkcs12 } from "../client/lazy-modules";
import { JKS_MAGIC, readJks } from "./jks";

/** What a store holds, as PEM. */
export interface StoreContent {
  readonly certificates: string[];
  /** Its first key, with that one's chain. */
  identity?: { readonly key: string; readonly cert: string };
}

const DER_SEQUENCE = 0x30;

/** By its content, as `keytool` writes PKCS #12 whatever the file is called, and Java opens both. */
function readStore(bytes: Buffer, password?: string, keyPassword?: string): StoreContent {
  if (bytes.length >= 4 && bytes.readUInt32BE(0) === JKS_MAGIC)
    return readJks(bytes, password, keyPassword);
  if (bytes[0] === DER_SEQUENCE) return loadPkcs12().readPkcs12(bytes, password);
  const isPem = bytes.includes("-----BEGIN");
  throw new Error(isPem ? "it is PEM text; set its type to PEM" : "it is neither JKS nor PKCS #12");
}

function opening<T>(name: string, open: () => T): T {
  try {
    return open();
  } catch (error) {
    throw configurationError("INVALID_OPTION", `cannot open the ${name}: ${messageOf(error)}`);
  }
}

/** The certificates of a trust store, as PEM. */
export function readTrustStore(bytes: Buffer, password?: string): string {
  return opening("trust store", () => {
    const { certificates } = readStore(bytes, password);
    if (certificates.length === 0) throw new Error("it holds no certificate");
    return certificates.join("");
  });
}

export function readKeyStore(
  bytes: Buffer,
  password?: string,
  keyPassword = password ?? "",
): NonNullable<StoreContent["identity"]> {
  return opening("key store", () => {
    const { identity } = readStore(bytes, password, keyPassword);
    if (!identity?.cert) throw new Error("it holds no private key with a certificate");
    return identity;
  });
}
