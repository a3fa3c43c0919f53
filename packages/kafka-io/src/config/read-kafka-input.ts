import {
  checkOptions,
  invalidOption,
  isObject,
  option,
  type OptionRule,
} from "@avro-bridge/core-codec/internal/support";
import { checkTls, secretRule } from "@avro-bridge/registry-http";
import { configOfProperties } from "./client-properties";
import { parseAddresses, tokenFunctionOf } from "./endpoint";
import { isConnectionString, readConnectionString } from "./event-hubs";
import type { KafkaConfig, KafkaInput } from "./kafka-config";
import { checkOAuth } from "./oauth-config";

const OWNER = "Kafka";
const DAY_MS = 86_400_000;

const configRules = {
  brokers: option.either(option.text, {
    expected: "an array of them",
    accepts: (value) => Array.isArray(value) && value.every(option.text.accepts),
  }),
  connectionString: secretRule,
  tls: option.either(option.boolean, option.object),
  sasl: option.object,
  clientId: option.text,
  timeoutMs: option.integer(1, DAY_MS),
  retryForMs: option.integer(0, DAY_MS),
} satisfies Record<keyof KafkaConfig, OptionRule>;

const saslRules = {
  mechanism: option.oneOf("PLAIN", "SCRAM-SHA-256", "SCRAM-SHA-512", "OAUTHBEARER"),
  username: option.required(secretRule),
  password: option.required(secretRule),
};

function configOf(input: KafkaInput): KafkaConfig {
  if (typeof input === "string") {
    return isConnectionString(input) ? { connectionString: input } : { brokers: input };
  }
  const isPropertyMap = isObject(input) && Object.keys(input).some((name) => name.includes("."));
  return isPropertyMap ? configOfProperties(input) : (input as KafkaConfig);
}

/**
 * Checks any form of input, and gives a copy: JSON data, but for a token function. It reads no
 * file or variable.
 */
export function readKafkaInput(input: KafkaInput): KafkaConfig {
  const config = configOf(input);
  checkOptions(OWNER, config, configRules);
  const { brokers, connectionString, sasl, tls } = config;
  if (!brokers && !connectionString)
    throw invalidOption(OWNER, 'give "brokers" or "connectionString"');
  if (sasl && connectionString) {
    throw invalidOption(OWNER, 'give "sasl" or "connectionString", not both');
  }
  if (brokers) parseAddresses(brokers);
  if (typeof connectionString === "string") readConnectionString(connectionString);
  if (sasl?.mechanism === "OAUTHBEARER") checkOAuth(`${OWNER} sasl`, sasl);
  else if (sasl) checkOptions(`${OWNER} sasl`, sasl, saslRules);
  if (typeof tls === "object") checkTls(`${OWNER} tls`, tls);
  const copy = JSON.parse(JSON.stringify(config)) as KafkaConfig;
  const token = tokenFunctionOf(config);
  return token ? ({ ...copy, sasl: { ...copy.sasl, token } } as KafkaConfig) : copy;
}
