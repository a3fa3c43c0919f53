import { isUtf8 } from "node:buffer";
import { type ActiveRule, unsupportedRule } from "../active-rules";
import { fieldStep } from "../fields";
import { ruleFailed, type Step } from "../steps";
import { type Algorithm, ALGORITHMS } from "./ciphers";
import { ALTERNATES, type KeyRing, type KeySpec } from "./key-ring";

/** Byte 0 and the key's version, before each ciphertext of a rule that rotates its keys. */
const VERSION_BYTES = 5;

export function keySpecOf(rule: ActiveRule, subject: string | undefined): KeySpec {
  const param = (name: string): string | undefined =>
    (rule.params?.[name] ?? rule.holder.metadata?.properties?.[name]) || undefined;
  const kekName = param("encrypt.kek.name");
  const algorithm = (param("encrypt.dek.algorithm") ?? "AES256_GCM") as Algorithm;
  const days = param("encrypt.dek.expiry.days") ?? "0";
  const refuse = (problem: string): Error => unsupportedRule(rule, problem);
  if (rule.kind === "CONDITION") throw refuse("encryption must be a TRANSFORM");
  if (kekName === undefined) throw refuse("it lacks the parameter encrypt.kek.name");
  if (!ALGORITHMS.includes(algorithm))
    throw refuse(`its algorithm is none of ${ALGORITHMS.join(", ")}`);
  if (!/^\d+$/.test(days)) throw refuse("its encrypt.dek.expiry.days is no whole number");
  if (subject === undefined) {
    throw refuse(
      'keys belong to a subject, and this schema has several or none; give "topic" or "subject"',
    );
  }
  return {
    kekName,
    subject,
    algorithm,
    kmsType: param("encrypt.kms.type"),
    kmsKeyId: param("encrypt.kms.key.id"),
    alternates: param(ALTERNATES),
    expiryDays: Number(days),
  };
}

/** A rule of the type ENCRYPT, for fields, or ENCRYPT_PAYLOAD, for the whole body. */
export function encryptionStep(rule: ActiveRule, keys: KeyRing): Step {
  const isVersioned = keys.spec.expiryDays > 0;
  const undecryptable = (path?: string): Error =>
    ruleFailed(
      rule,
      "the value was not encrypted with this subject's key, or was changed since",
      path,
    );

  const seal = async (plaintext: Uint8Array): Promise<Buffer> => {
    const { version, cipher } = await keys.forWriting();
    const prefix = Buffer.alloc(isVersioned ? VERSION_BYTES : 0);
    if (isVersioned) prefix.writeInt32BE(version, 1);
    return Buffer.concat([prefix, cipher.seal(plaintext)]);
  };
  const open = async (sealed: Uint8Array, path?: string): Promise<Buffer> => {
    const bytes = asBuffer(sealed);
    if (isVersioned && (bytes.length < VERSION_BYTES || bytes[0] !== 0)) throw undecryptable(path);
    const { cipher } = await keys.forReading(isVersioned ? bytes.readInt32BE(1) : 1);
    try {
      return asBuffer(cipher.open(bytes.subarray(isVersioned ? VERSION_BYTES : 0)));
    } catch {
      throw undecryptable(path);
    }
  };

  const isWriting = rule.direction === "WRITE";
  if (rule.type === "ENCRYPT_PAYLOAD")
    return (body) => (isWriting ? seal : open)(body as Uint8Array);
  return fieldStep(rule, async ({ field, type, value, path }) => {
    if (type.kind === "bytes")
      return isWriting ? seal(value as Buffer) : open(value as Buffer, path);
    if (type.kind !== "string") {
      if (!isWriting) return value;
      const problem = `it chooses the field ${field.fullName}, which holds ${type.kind}, and only string and bytes can be encrypted`;
      throw unsupportedRule(rule, problem);
    }
    if (isWriting) return (await seal(Buffer.from(value as string))).toString("base64");
    const text = await open(Buffer.from(value as string, "base64"), path);
    if (!isUtf8(text)) throw ruleFailed(rule, "the decrypted value is not UTF-8", path);
    return text.toString();
  });
}

const asBuffer = ({ buffer, byteOffset, length }: Uint8Array): Buffer =>
  Buffer.from(buffer, byteOffset, length);
