import { invalidOption } from "@avro-bridge/core-codec/internal/support";
import { readSecret, readTlsMaterial, type TlsConfig } from "@avro-bridge/registry-http";
import type { Address } from "../protocol/metadata-request";
import { EVENT_HUBS_USER, readConnectionString } from "./event-hubs";
import type { KafkaConfig, SaslConfig } from "./kafka-config";
import type { OAuthConfig, TokenFunction } from "./oauth-config";

export const DEFAULT_TIMEOUT_MS = 30_000;
export const DEFAULT_RETRY_FOR_MS = 120_000;

export interface PasswordLogin {
  readonly mechanism: NonNullable<SaslConfig["mechanism"]>;
  readonly username: string;
  readonly password: string;
}

/** Its secrets are read whenever a token is needed. */
export interface TokenLogin {
  readonly mechanism: "OAUTHBEARER";
  readonly source: OAuthConfig;
  /** The brokers' certificates, which an issuer gets too unless it has its own. */
  readonly tls?: TlsConfig;
}

/** A config with its defaults filled in and its secrets read. It never leaves its thread. */
export interface Endpoint {
  readonly brokers: readonly Address[];
  readonly tls?: {
    readonly material: ReturnType<typeof readTlsMaterial>;
    readonly verifyHostname: boolean;
  };
  readonly sasl?: PasswordLogin | TokenLogin;
  readonly clientId: string;
  readonly timeoutMs: number;
  readonly retryForMs: number;
}

const ADDRESS = /^(?:(?:SASL_)?(?:PLAINTEXT|SSL):\/\/)?(?:\[([\da-f:.]+)\]|([\w.-]+))(?::(\d+))?$/i;

/** A bad address is not quoted, as it may be a secret in the wrong place. */
export function parseAddresses(brokers: string | readonly string[]): Address[] {
  const texts = [brokers].flat().flatMap((text) => text.split(","));
  const given = texts.map((text) => text.trim()).filter((text) => text !== "");
  return (given.length > 0 ? given : [""]).map((text, index) => {
    const [, ipv6, name, digits = "9092"] = ADDRESS.exec(text) ?? [];
    const [host, port] = [ipv6 ?? name, Number(digits)];
    if (host && port >= 1 && port <= 65535) return { host, port };
    throw invalidOption("Kafka", `broker ${index + 1} must be host:port, such as localhost:9092`);
  });
}

export function formatAddress({ host, port }: Address): string {
  return host.includes(":") ? `[${host}]:${port}` : `${host}:${port}`;
}

export function tokenFunctionOf({ sasl }: KafkaConfig): TokenFunction | undefined {
  return sasl && "token" in sasl && typeof sasl.token === "function" ? sasl.token : undefined;
}

function loginOf(sasl: SaslConfig | OAuthConfig, tls?: TlsConfig): PasswordLogin | TokenLogin {
  if (sasl.mechanism === "OAUTHBEARER") return { mechanism: sasl.mechanism, source: sasl, tls };
  return {
    mechanism: sasl.mechanism ?? "PLAIN",
    username: readSecret(sasl.username, "the Kafka user name"),
    password: readSecret(sasl.password, "the Kafka password"),
  };
}

export function endpointOf(config: KafkaConfig): Endpoint {
  const hubs = config.connectionString ? readConnectionString(config.connectionString) : undefined;
  const sasl = hubs ? { username: EVENT_HUBS_USER, password: hubs.text } : config.sasl;
  const secured = config.tls ?? hubs?.tls ?? false;
  const tls = secured === true ? {} : secured || undefined;
  return {
    brokers: parseAddresses(config.brokers ?? hubs?.broker ?? []),
    tls: tls && { material: readTlsMaterial(tls), verifyHostname: tls.verifyHostname ?? true },
    sasl: sasl && loginOf(sasl, tls),
    clientId: config.clientId ?? "avro-bridge",
    timeoutMs: config.timeoutMs ?? DEFAULT_TIMEOUT_MS,
    retryForMs: config.retryForMs ?? DEFAULT_RETRY_FOR_MS,
  };
}
