import type { Secret, TlsConfig } from "@avro-bridge/registry-http";
import type { OAuthConfig } from "./oauth-config";

/** A user name and password for a broker. */
export interface SaslConfig {
  /** Default `"PLAIN"`, which sends the password as it is: use it with TLS. */
  readonly mechanism?: "PLAIN" | "SCRAM-SHA-256" | "SCRAM-SHA-512";
  /** The user, or a Confluent Cloud API key. */
  readonly username: Secret;
  /** Give `{ env }` or `{ file }` to keep it out of the job graph. */
  readonly password: Secret;
}

/** Settings for any cluster. */
export interface KafkaSettings {
  /** `true` trusts Node's own authorities. Default `false`, but `true` for Event Hubs. */
  readonly tls?: boolean | TlsConfig;
  /** The name in the broker's logs and quotas. Default `"avro-bridge"`. */
  readonly clientId?: string;
  /** The limit for one request. Default 30,000. */
  readonly timeoutMs?: number;
  /**
   * How long to retry a failure that may pass, such as a broker's restart. Default 120,000. A
   * missing topic, or a cluster that has never answered, is told within a few seconds.
   */
  readonly retryForMs?: number;
}

/** A Kafka cluster. */
export interface BrokerConfig extends KafkaSettings {
  /** Some of its brokers, each as `host:port`; in one string, with commas between them. */
  readonly brokers: string | readonly string[];
  /** The login, if the brokers need one. */
  readonly sasl?: SaslConfig | OAuthConfig;
  /** Only for Event Hubs. */
  readonly connectionString?: undefined;
}

/** The Kafka endpoint of an Event Hubs namespace. */
export interface EventHubsConfig extends KafkaSettings {
  /** `Endpoint=sb://...;SharedAccessKeyName=...;SharedAccessKey=...`, as the portal gives it. */
  readonly connectionString: Secret;
  /** Another address than the one that the string implies, such as an emulator's. */
  readonly brokers?: string | readonly string[];
  /** The connection string is the login. */
  readonly sasl?: undefined;
}

/** How to reach a Kafka cluster or an Event Hubs namespace. */
export type KafkaConfig = BrokerConfig | EventHubsConfig;

/** The properties of a Java or librdkafka client; Spark's `kafka.` prefix is allowed. */
export type KafkaProperties = Readonly<Record<string, Secret | number | boolean | undefined>>;

/** `"host:port"`, an Event Hubs connection string, a config, or a Kafka client's properties. */
export type KafkaInput = string | KafkaConfig | KafkaProperties;
