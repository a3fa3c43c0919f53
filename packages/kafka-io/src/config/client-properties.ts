import { invalidOption } from "@avro-bridge/core-codec/internal/support";
import {
  isSecret,
  jaasOptions,
  type Secret,
  type TlsConfig,
  tlsFromProperties,
} from "@avro-bridge/registry-http";
import { EVENT_HUBS_USER } from "./event-hubs";
import type { KafkaConfig, KafkaProperties, SaslConfig } from "./kafka-config";
import type { OAuthConfig } from "./oauth-config";
import { oauthOfProperties } from "./oauth-properties";

const OWNER = "Kafka properties";

/** librdkafka's names for what Java calls otherwise. */
const OTHER_NAMES: Readonly<Record<string, string>> = {
  "bootstrap.servers": "metadata.broker.list",
  "sasl.mechanism": "sasl.mechanisms",
};

type Lookup = (name: string) => Secret | undefined;

function lookupIn(properties: KafkaProperties): Lookup {
  return (name) => {
    const value =
      properties[name] ?? properties[`kafka.${name}`] ?? properties[OTHER_NAMES[name] ?? name];
    if (typeof value === "number" || typeof value === "boolean") return String(value);
    if (value === undefined || isSecret(value)) return value;
    throw invalidOption(OWNER, `"${name}" must be a string`);
  };
}

function plainText(get: Lookup, name: string): string | undefined {
  const value = get(name);
  if (typeof value === "object") throw invalidOption(OWNER, `"${name}" must be a string`);
  return value?.trim() || undefined;
}

function tlsOf(get: Lookup): TlsConfig | undefined {
  const file = (name: string): Secret | undefined => {
    const path = plainText(get, name);
    return path === undefined ? undefined : { file: path };
  };
  const librdkafka = {
    ca: get("ssl.ca.pem") ?? file("ssl.ca.location"),
    cert: get("ssl.certificate.pem") ?? file("ssl.certificate.location"),
    key: get("ssl.key.pem") ?? file("ssl.key.location"),
  };
  const java = tlsFromProperties({
    get,
    error: (name, problem) => invalidOption(OWNER, `"${name}" ${problem}`),
  });
  return Object.values(librdkafka).some(Boolean) ? { ...librdkafka, ...java } : java;
}

function saslOf(get: Lookup): SaslConfig | OAuthConfig {
  const mechanism = plainText(get, "sasl.mechanism")?.toUpperCase() ?? "PLAIN";
  const jaas = jaasOptions(plainText(get, "sasl.jaas.config") ?? "");
  // MSK takes the same identity over either mechanism, on the same port.
  if (mechanism === "OAUTHBEARER" || mechanism === "AWS_MSK_IAM") {
    return oauthOfProperties({ get, text: (name) => plainText(get, name), jaas });
  }
  if (mechanism !== "PLAIN" && mechanism !== "SCRAM-SHA-256" && mechanism !== "SCRAM-SHA-512") {
    throw invalidOption(
      OWNER,
      '"sasl.mechanism" must be PLAIN, SCRAM-SHA-256, SCRAM-SHA-512, OAUTHBEARER or AWS_MSK_IAM',
    );
  }
  const username = get("sasl.username") ?? jaas.get("username");
  const password = get("sasl.password") ?? jaas.get("password");
  if (username && password) return { mechanism, username, password };
  throw invalidOption(
    OWNER,
    'SASL needs a user name and password: give "sasl.jaas.config", or "sasl.username" and "sasl.password"',
  );
}

/**
 * Reads how to connect from a client's properties. Other keys are left alone, as one file usually
 * serves a producer, a consumer and a registry client.
 */
export function configOfProperties(properties: KafkaProperties): KafkaConfig {
  const get = lookupIn(properties);
  const brokers = plainText(get, "bootstrap.servers");
  if (!brokers) throw invalidOption(OWNER, '"bootstrap.servers" is required');
  const protocol = plainText(get, "security.protocol")?.toUpperCase();
  const logins = ["sasl.jaas.config", "sasl.password", "sasl.oauthbearer.token.endpoint.url"];
  if (protocol === undefined && logins.some(get)) {
    throw invalidOption(OWNER, 'a login needs "security.protocol": SASL_SSL or SASL_PLAINTEXT');
  }
  if (protocol !== undefined && !/^(SASL_)?(PLAINTEXT|SSL)$/.test(protocol)) {
    throw invalidOption(
      OWNER,
      '"security.protocol" must be PLAINTEXT, SSL, SASL_PLAINTEXT or SASL_SSL',
    );
  }
  const timeout = plainText(get, "request.timeout.ms");
  const settings = {
    brokers,
    tls: protocol?.endsWith("SSL") ? (tlsOf(get) ?? true) : false,
    clientId: plainText(get, "client.id"),
    timeoutMs: timeout === undefined ? undefined : Number(timeout),
  };
  const sasl = protocol?.startsWith("SASL") ? saslOf(get) : undefined;
  return sasl?.username === EVENT_HUBS_USER
    ? { ...settings, connectionString: sasl.password }
    : { ...settings, sasl };
}
