import {
  invalidOption,
  isObject,
  option,
  type OptionRule,
} from "@avro-bridge/core-codec/internal/support";
import { type Secret, secretRule } from "@avro-bridge/registry-http";
import { type ContractRule, shaped, textsByName } from "./rule-set";

/** A key management service. It wraps the keys that encrypt records, and never sees a record. */
export interface Kms {
  /** Encrypts a data key with the service's key `keyId`, the rule's `encrypt.kms.key.id`. */
  encrypt(dataKey: Uint8Array, keyId: string): Promise<Uint8Array>;
  /** Undoes `encrypt`. */
  decrypt(wrappedKey: Uint8Array, keyId: string): Promise<Uint8Array>;
}

/** What encryption rules need from their user. */
export interface EncryptionOptions {
  /**
   * The secret of the KMS type `local-kms`. Default: the environment variable `LOCAL_SECRET`.
   * A transform takes it only as `{ env }` or `{ file }`, which stay out of the job graph.
   */
  readonly secret?: Secret;
  /** A service for each `encrypt.kms.type` that the rules name, such as `"aws-kms"`. */
  readonly kms?: Readonly<Record<string, Kms>>;
  /** Lets a writer that encrypts have dead letters, which hold the record in clear. Default `false`. */
  readonly clearDeadLetters?: boolean;
}

/** How a reader or writer treats the data contracts in a Confluent registry. */
export interface ContractOptions {
  /** With `"ignore"` no rule runs, so nothing is encrypted or decrypted. Default `"apply"`. */
  readonly rules?: "apply" | "ignore";
  /** Where the keys of encryption rules come from. */
  readonly encryption?: EncryptionOptions;
  /** Chooses the latest version whose metadata has these properties. */
  readonly withMetadata?: Readonly<Record<string, string>>;
}

export type RuleOverride = Pick<ContractRule, "disabled" | "onSuccess" | "onFailure">;

/** What only a property map can say. */
export interface JavaSettings {
  /** By a rule's name, by `_TYPE_` or by `_default_`. */
  readonly overrides?: Readonly<Record<string, RuleOverride>>;
  /** The property that names a Java executor of the user's own. */
  readonly customExecutor?: string;
  /** The property that sets up Java's actions, such as its dead-letter topic. */
  readonly customAction?: string;
  /** Set if the topic's associations are asked whatever the strategy, which is the fallback. */
  readonly association?: { readonly cluster?: string; readonly required?: boolean };
  readonly removeJavaProperties?: boolean;
}

export interface ContractSettings extends ContractOptions {
  readonly java?: JavaSettings;
}

const isKms = (value: unknown): boolean =>
  isObject(value) && typeof value.encrypt === "function" && typeof value.decrypt === "function";

export const contractRules = {
  rules: option.oneOf("apply", "ignore"),
  encryption: shaped("encryption", {
    secret: secretRule,
    kms: {
      expected: 'services by their type, as in { "aws-kms": { encrypt, decrypt } }',
      accepts: (value) => isObject(value) && Object.values(value).every(isKms),
    },
    clearDeadLetters: option.boolean,
  } satisfies Record<keyof EncryptionOptions, OptionRule>),
  withMetadata: {
    expected: "an object of one or more strings",
    accepts: (value) => textsByName.accepts(value) && Object.keys(value as object).length > 0,
  },
} satisfies Record<keyof ContractOptions, OptionRule>;

/** Picks the settings from options that `withPropertyDefaults` has filled in. */
export function contractSettings(
  owner: string,
  { rules, encryption, withMetadata, java }: ContractSettings,
  { shipped }: { readonly shipped: boolean },
): ContractSettings {
  if (shipped && typeof encryption?.secret === "string") {
    throw invalidOption(
      owner,
      'the local KMS\'s secret would travel in the job graph; give it as { env: "NAME" } or { file: "path" }, or set LOCAL_SECRET on the workers',
    );
  }
  return { rules, encryption, withMetadata, java };
}
