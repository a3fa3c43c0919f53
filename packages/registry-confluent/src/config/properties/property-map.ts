import { AvroBridgeError } from "@avro-bridge/core-codec";
import { didYouMean, invalidOption, kindOf } from "@avro-bridge/core-codec/internal/support";
import { isSecret, type Secret, secretRule } from "@avro-bridge/registry-http";
import { OWNER, type Refusal } from "../registry-config";
import {
  ABRIS_KEYS,
  FIXED_KEYS,
  HEADER_PREFIX,
  JAVA_ONLY_KEYS,
  needsPrefix,
  PREFIX,
  SUPPORTED_KEYS,
} from "./known-keys";

const KNOWN_KEYS = [...SUPPORTED_KEYS, ...JAVA_ONLY_KEYS, ...FIXED_KEYS.keys()];
const spellingsOf = (keys: readonly string[]): string[] =>
  keys.flatMap((key) => [PREFIX + key, ...(needsPrefix(key) ? [] : [key])]);
const SPELLINGS = spellingsOf([...KNOWN_KEYS, ...ABRIS_KEYS]);
const SUGGESTIONS = spellingsOf([
  ...KNOWN_KEYS,
  ...ABRIS_KEYS.filter((key) => /topic|naming/.test(key)),
]);
const OPEN_ENDED = /^rule\.(executors|actions)\./;
const REGISTRY_LIKE =
  /^(schema\.?registry|basic\.auth|bearer\.auth|request\.headers?\.|rule\.|subject\.name\.|use\.(latest|schema)\.)/i;
const TYPED_OPTIONS = ["url", "auth", "tls", "retry", "timeoutMs", "headers", "proxy"];

/**
 * The registry's entries in a Java property map, by their keys without the prefix.
 * It notes which were read, so that none is ignored silently. Errors never hold a value.
 */
export class PropertyMap {
  readonly #entries = new Map<string, { name: string; value: unknown }>();
  readonly #unread = new Set<string>();
  /** What stops some jobs and not others. */
  readonly refusals: Refusal[] = [];

  constructor(
    /** With Kafka's keys too. */
    readonly all: Readonly<Record<string, unknown>>,
  ) {
    for (const [name, value] of Object.entries(all)) {
      const key = value === undefined ? undefined : registryKey(name);
      if (key === undefined) continue;
      const earlier = this.#entries.get(key);
      if (earlier && JSON.stringify(earlier.value) !== JSON.stringify(value)) {
        throw this.error(key, `is also given as "${name}", with another value`);
      }
      this.#entries.set(key, { name, value });
      if (!JAVA_ONLY_KEYS.includes(key)) this.#unread.add(key);
    }
  }

  get keys(): string[] {
    return [...this.#entries.keys()];
  }

  /** Whether a key has a value that is not empty. This does not count as reading it. */
  has(key: string): boolean {
    return (this.#entries.get(key)?.value ?? "") !== "";
  }

  /** A value that may be `{ env }` or `{ file }`. */
  get(key: string): Secret | undefined {
    const value = this.#entries.get(key)?.value;
    this.#unread.delete(key);
    if (value === undefined) return undefined;
    if (typeof value === "number" || typeof value === "boolean") return String(value);
    if (isSecret(value)) return value;
    throw this.error(key, `must be ${secretRule.expected}, found ${kindOf(value)}`);
  }

  /** The same, but an empty value counts as not given. */
  secret(key: string): Secret | undefined {
    return this.get(key) || undefined;
  }

  text(key: string): string | undefined {
    const value = this.secret(key);
    if (typeof value !== "object") return value?.trim() || undefined;
    throw this.error(key, "must be plain text: only a secret can be { env } or { file }");
  }

  integer(key: string, min: number, max = 2 ** 31 - 1): number | undefined {
    const text = this.text(key);
    if (text === undefined) return undefined;
    if (/^-?\d+$/.test(text) && Number(text) >= min && Number(text) <= max) return Number(text);
    throw this.error(key, `must be an integer from ${min} to ${max}`);
  }

  boolean(key: string): boolean | undefined {
    return this.choice(key, { true: true, false: false });
  }

  /** One of some names, in any case. A Java class may have its package or not. */
  choice<T>(key: string, meanings: Readonly<Record<string, T>>): T | undefined {
    const text = this.text(key)?.replace(/^io\.confluent\.[\w.]*\./, "");
    if (text === undefined) return undefined;
    const names = Object.keys(meanings);
    const name = names.find((candidate) => candidate.toLowerCase() === text.toLowerCase());
    if (name !== undefined) return meanings[name];
    throw this.error(key, `must be one of ${names.join(", ")}; no other value is supported`);
  }

  required<T>(key: string, value: T | undefined): T {
    if (value === undefined) throw this.error(key, "is required");
    return value;
  }

  /** Keeps what `read` throws for the jobs that it bears on. */
  refusedWhen<T>(when: Refusal["when"], read: () => T): T | undefined {
    try {
      return read();
    } catch (error) {
      if (!(error instanceof AvroBridgeError)) throw error;
      this.refusals.push({ when, problem: error.message.slice(`${OWNER}: `.length) });
      return undefined;
    }
  }

  /** Refuses every entry that nothing has read. */
  checkAllRead(): void {
    for (const key of this.#unread) {
      if (!this.has(key)) continue;
      const fixed = FIXED_KEYS.get(key);
      if (!fixed) throw this.error(key, "would have no effect beside the other properties");
      if (fixed.accepted?.test(this.text(key) ?? "")) continue;
      const refuse = (): never => {
        throw this.error(key, `is not supported: ${fixed.reason}`);
      };
      if (fixed.when) this.refusedWhen(fixed.when, refuse);
      else refuse();
    }
  }

  error(key: string, problem: string): AvroBridgeError {
    const name = this.#entries.get(key)?.name ?? (needsPrefix(key) ? PREFIX + key : key);
    return invalidOption(OWNER, `the property "${name}" ${problem}`);
  }
}

/** The key without its prefix, or `undefined` if it is none of the registry's business. */
function registryKey(name: string): string | undefined {
  const key = name.startsWith(PREFIX) ? name.slice(PREFIX.length) : name;
  if (key.startsWith(HEADER_PREFIX) || OPEN_ENDED.test(key) || SPELLINGS.includes(name)) return key;
  if (TYPED_OPTIONS.includes(name)) {
    throw invalidOption(OWNER, `give Java properties or options such as "${name}", not both`);
  }
  const dotted = name.trim().replace(/[-_]/g, ".").toLowerCase();
  const help = didYouMean(dotted, SUGGESTIONS);
  if (!help && !REGISTRY_LIKE.test(dotted)) return undefined;
  // A line with no separator is read as one long key, which may hold the secret.
  const shown = /^[\w.-]*/.exec(name.trim())![0];
  throw invalidOption(OWNER, `unknown property "${shown}"${help}`);
}
