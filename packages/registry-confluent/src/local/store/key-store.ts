import { randomUUID } from "node:crypto";
import { type Algorithm, newDataKey } from "../../contracts/encryption/ciphers";
import type { DekName, Kek } from "../../contracts/encryption/key-calls";
import { LOCAL_SECRET, localKms } from "../../contracts/encryption/kms";
import { Refusal } from "../refusal";

interface Kept {
  readonly ts: number;
  deleted: boolean;
}

export type StoredKek = Kek & Kept;
export type StoredDek = DekName &
  Kept & { readonly version: number; readonly encryptedKeyMaterial: string };

const notFound = (name: string): Refusal => new Refusal(40470, `Key '${name}' not found.`);
const alreadyExists = (name: string): Refusal =>
  new Refusal(40971, `Key '${name}' already exists.`);

/** Confluent's DEK registry. For a shared key, its own KMS is a local one, whatever the key names. */
export class KeyStore {
  readonly #keks = new Map<string, StoredKek>();
  #deks: StoredDek[] = [];
  readonly #kms = localKms(process.env[LOCAL_SECRET] || randomUUID());

  keks(withDeleted: boolean): StoredKek[] {
    return [...this.#keks.values()].filter(({ deleted }) => withDeleted || !deleted);
  }

  getKek(name: string, withDeleted = false): StoredKek {
    const kek = this.#keks.get(name);
    if (!kek || (kek.deleted && !withDeleted)) throw notFound(name);
    return kek;
  }

  addKek(kek: Kek): StoredKek {
    if (this.#keks.has(kek.name)) throw alreadyExists(kek.name);
    this.#keks.set(kek.name, { ...kek, ts: Date.now(), deleted: false });
    return this.getKek(kek.name);
  }

  /** Oldest first. */
  deks(
    { kekName, subject, algorithm }: { kekName: string; subject?: string; algorithm?: Algorithm },
    withDeleted: boolean,
  ): StoredDek[] {
    this.getKek(kekName, withDeleted);
    return this.#deks
      .filter((dek) => dek.kekName === kekName && (withDeleted || !dek.deleted))
      .filter(
        (dek) =>
          dek.subject === (subject ?? dek.subject) &&
          dek.algorithm === (algorithm ?? dek.algorithm),
      )
      .sort((a, b) => a.version - b.version);
  }

  getDek(name: DekName, version: number | "latest", withDeleted: boolean): StoredDek {
    const dek = this.deks(name, withDeleted).findLast(
      (each) => version === "latest" || each.version === version,
    );
    if (!dek) throw notFound(name.subject);
    return dek;
  }

  addDek(name: DekName, version: number, material: string | undefined): StoredDek {
    const { shared } = this.getKek(name.kekName);
    if (this.deks(name, true).some((dek) => dek.version === version))
      throw alreadyExists(name.subject);
    if (material === undefined && !shared) {
      throw new Refusal(42271, "encryptedKeyMaterial is needed, as the key is not shared.");
    }
    const encryptedKeyMaterial = material ?? base64(this.#kms.seal(newDataKey(name.algorithm)));
    const dek = { ...name, version, encryptedKeyMaterial, ts: Date.now(), deleted: false };
    this.#deks.push(dek);
    return dek;
  }

  deleteDeks(doomed: readonly StoredDek[], permanent: boolean): void {
    if (permanent && doomed.some(({ deleted }) => !deleted)) {
      throw new Refusal(40471, "A key must be soft deleted before it is deleted permanently.");
    }
    for (const dek of doomed) dek.deleted = true;
    if (permanent) this.#deks = this.#deks.filter((dek) => !doomed.includes(dek));
  }

  /** With its material in clear, if its key is shared and this server can unwrap it. */
  reply(dek: StoredDek): object {
    if (!this.getKek(dek.kekName, true).shared) return dek;
    try {
      return {
        ...dek,
        keyMaterial: base64(this.#kms.open(Buffer.from(dek.encryptedKeyMaterial, "base64"))),
      };
    } catch {
      return dek;
    }
  }
}

const base64 = (bytes: Uint8Array): string => Buffer.from(bytes).toString("base64");
