import type { SchemaId } from "@avro-bridge/core-codec";
import type { ConnectionConfig, Secret } from "@avro-bridge/registry-http";
import type { JavaSettings } from "../contracts/contract-options";
import type { FramingForm } from "../framing/confluent-framing";
import type { SubjectStrategy } from "../subjects/subject-name";

/** Tells Confluent Cloud what a bearer token is for. */
export interface CloudRouting {
  /** The registry's cluster id, `lsrc-...`, sent as `target-sr-cluster`. */
  readonly logicalCluster?: string;
  /** Sent as `Confluent-Identity-Pool-Id`. */
  readonly identityPoolId?: string;
}

/** A login by OAuth's client-credentials grant. Tokens are cached and renewed. */
export interface OAuthLogin extends CloudRouting {
  /** The issuer's token endpoint itself. */
  readonly tokenUrl: string;
  /** The application's id at the issuer. */
  readonly clientId: Secret;
  /** The application's secret. */
  readonly clientSecret: Secret;
  /** The scope to ask for, if the issuer needs one. */
  readonly scope?: string;
  /** How long before its end a token is renewed; at most half its life. Default 300,000. */
  readonly renewBeforeMs?: number;
}

/**
 * How to log in: HTTP Basic (for Confluent Cloud, the API key and its secret), with `userInfo` as
 * `user:password` in one; a bearer token; or OAuth.
 */
export type ConfluentAuth =
  | { readonly username: Secret; readonly password: Secret }
  | { readonly userInfo: Secret }
  | ({ readonly token: Secret } & CloudRouting)
  | OAuthLogin;

/** Where a Confluent-compatible registry is, and how to reach it. */
export interface ConfluentRegistryConfig extends ConnectionConfig {
  /** The base URL, with any path. Give several, in an array or with commas, for failover. */
  readonly url: string | readonly string[];
  /** By default none, or the `user:password@` of the URL. */
  readonly auth?: ConfluentAuth;
}

/** The Java client's properties, from `schema.registry.url` on. Kafka's own keys may stay in. */
export interface ConfluentProperties {
  /** Any property. A secret may be `{ env }` or `{ file }`. */
  readonly [key: `${string}.${string}`]: Secret | number | boolean | undefined;
  /** Kafka's; not used. */
  readonly acks?: string | number;
  /** Kafka's; not used. */
  readonly retries?: string | number;
}

/** A registry as a URL, a typed config, or the Java client's property map. */
export type ConfluentRegistryInput = string | ConfluentRegistryConfig | ConfluentProperties;

/** How a property map chooses the schema. */
export interface SchemaChoice {
  readonly schemaId?: SchemaId;
  readonly version?: number | "latest";
  readonly withMetadata?: Readonly<Record<string, string>>;
}

/** What a property map says about messages' keys, or about their values. */
export interface SideSettings {
  readonly strategy?: SubjectStrategy;
  readonly recordName?: string;
  readonly association?: JavaSettings["association"];
  readonly framing?: FramingForm;
  readonly schemaFor?: { readonly reader?: SchemaChoice; readonly writer?: SchemaChoice };
}

/** A property that cannot be honoured. It stops only a job for which all of `when` holds. */
export interface Refusal {
  readonly problem: string;
  readonly when: readonly (
    | "reader"
    | "writer"
    | "key"
    | "value"
    | "latest"
    | "registering"
    | `map ${"names subject" | "chooses schema" | "chooses framing"}`
  )[];
}

/** What a property map says about serializing, as opposed to reaching the registry. */
export interface SerdeSettings {
  readonly autoRegister?: boolean;
  readonly normalize?: boolean;
  readonly allowTrailingBytes?: boolean;
  readonly topic?: string;
  readonly isKey?: boolean;
  readonly key?: SideSettings;
  readonly value?: SideSettings;
  readonly secret?: Secret;
  readonly java?: JavaSettings;
  readonly refusals?: readonly Refusal[];
}

/** Names the registry's settings in errors. */
export const OWNER = "Confluent registry";
