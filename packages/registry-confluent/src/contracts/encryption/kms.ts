import { hkdfSync } from "node:crypto";
import type { AvroBridgeError } from "@avro-bridge/core-codec";
import {
  configurationError,
  infrastructureError,
  isBytes,
  kindOf,
} from "@avro-bridge/core-codec/internal/support";
import { readSecret } from "@avro-bridge/registry-http";
import type { EncryptionOptions, Kms } from "../contract-options";
import { aesGcm, type Cipher } from "./ciphers";
import type { Kek } from "./key-calls";

export const LOCAL_SECRET = "LOCAL_SECRET";

/** Wraps keys as Confluent's local KMS does: with a key that is derived from one secret. */
export const localKms = (secret: string): Cipher =>
  aesGcm(new Uint8Array(hkdfSync("sha256", secret, "", "", 16)));

const describeKek = ({ name, kmsType }: Kek): string =>
  `the key ${JSON.stringify(name)} (${kmsType})`;

export const keyUnavailable = (problem: string): AvroBridgeError =>
  configurationError("KEY_UNAVAILABLE", problem);

/** The user's service for a key, or `undefined` for the local one. */
export function kmsOf(kek: Kek, { kms = {} }: EncryptionOptions): Kms | undefined {
  if (Object.hasOwn(kms, kek.kmsType)) return kms[kek.kmsType];
  if (kek.kmsType === "local-kms") return undefined;
  throw keyUnavailable(
    `${describeKek(kek)} needs its KMS: give encryption: { kms: { ${JSON.stringify(kek.kmsType)}: { encrypt, decrypt } } }`,
  );
}

/** Wraps a data key, or unwraps one. `alternates` are copies of the KMS's key, tried in turn. */
export async function callKms(
  call: keyof Kms,
  bytes: Uint8Array,
  kek: Kek,
  alternates: readonly string[],
  options: EncryptionOptions,
): Promise<Uint8Array> {
  const kms = kmsOf(kek, options);
  if (!kms) return callLocalKms(call, bytes, kek, options);
  let failure: unknown;
  for (const keyId of [kek.kmsKeyId, ...alternates]) {
    let result: unknown;
    try {
      result = await kms[call](Buffer.from(Uint8Array.from(bytes).buffer), keyId);
    } catch (error) {
      failure ??= error;
      continue;
    }
    if (isBytes(result)) return result;
    throw keyUnavailable(
      `the KMS's ${call} gave ${kindOf(result)} for ${describeKek(kek)}, not bytes`,
    );
  }
  const { name, code } = (failure ?? {}) as { name?: unknown; code?: unknown };
  const names = [name, code].filter(
    (word) => typeof word === "string" && /^[A-Z][A-Za-z_]{2,60}$/.test(word),
  );
  throw infrastructureError(
    "KEY_UNAVAILABLE",
    `the KMS's ${call} failed for ${describeKek(kek)} with ${names.join(" ") || "an error"}; its message is left out, as it may hold a key`,
  );
}

function callLocalKms(
  call: keyof Kms,
  bytes: Uint8Array,
  kek: Kek,
  { secret }: EncryptionOptions,
): Uint8Array {
  if (secret === undefined && !process.env[LOCAL_SECRET]) {
    throw keyUnavailable(
      `${describeKek(kek)} needs a secret: set ${LOCAL_SECRET}, or give encryption: { secret }`,
    );
  }
  const cipher = localKms(readSecret(secret ?? { env: LOCAL_SECRET }, "the local KMS's secret"));
  if (call === "encrypt") return cipher.seal(bytes);
  try {
    return cipher.open(bytes);
  } catch {
    throw keyUnavailable(`the secret is not the one that ${describeKek(kek)} was first used with`);
  }
}
