import { fileURLToPath } from "node:url";
import { invalidOption } from "@avro-bridge/core-codec/internal/support";
import { type Secret, tlsFromProperties } from "@avro-bridge/registry-http";
import type { OAuthConfig } from "./oauth-config";

const OWNER = "Kafka properties";

/** A client's properties, and the options of its `sasl.jaas.config`. */
export interface LoginProperties {
  get(name: string): Secret | undefined;
  text(name: string): string | undefined;
  readonly jaas: ReadonlyMap<string, string>;
}

/** Reads the token logins of Java's client, librdkafka, Strimzi and Amazon MSK. */
export function oauthOfProperties(properties: LoginProperties): OAuthConfig {
  const { jaas } = properties;
  const login = { mechanism: "OAUTHBEARER", extensions: extensionsOf(properties) } as const;
  const classes = ["jaas.config", "login.callback.handler.class", "client.callback.handler.class"]
    .map((name) => properties.text(`sasl.${name}`))
    .join();
  if (classes.includes("msk.auth.iam.") || /^AWS/i.test(properties.text("sasl.mechanism")!)) {
    return { ...login, aws: mskIdentityOf(jaas) };
  }
  const tokenUrl =
    properties.text("sasl.oauthbearer.token.endpoint.url") ?? jaas.get("oauth.token.endpoint.uri");
  if (tokenUrl?.startsWith("file:")) return { ...login, token: { file: fileOf(tokenUrl) } };
  const setting = (name: string, inJaas: string): Secret | undefined =>
    properties.get(`sasl.oauthbearer.client.credentials.${name}`) ??
    properties.get(`sasl.oauthbearer.${name}`) ??
    jaas.get(inJaas) ??
    jaas.get(`oauth.${name}`);
  const [clientId, clientSecret] = [
    setting("client.id", "clientId"),
    setting("client.secret", "clientSecret"),
  ];
  if (tokenUrl && clientId && clientSecret) {
    const tls = tlsFromProperties({
      get: (name) => jaas.get(name) ?? jaas.get(`oauth.${name}`),
      error: (name, problem) => invalidOption(OWNER, `"${name}" in "sasl.jaas.config" ${problem}`),
    });
    const caFile = properties.text("https.ca.location");
    const scope = (setting("scope", "scope") || undefined) as string | undefined;
    const issuer = { tokenUrl, tls: caFile ? { ca: { file: caFile } } : tls };
    return { ...login, ...issuer, clientId, clientSecret, scope };
  }
  const token = jaas.get("oauth.access.token");
  if (token) return { ...login, token };
  throw invalidOption(
    OWNER,
    'OAUTHBEARER needs "sasl.oauthbearer.token.endpoint.url" with a client id and secret. A Java callback handler of your own cannot run here: give a config whose "sasl" has "azure", "aws" or a "token" function',
  );
}

function fileOf(url: string): string {
  try {
    return fileURLToPath(url);
  } catch {
    throw invalidOption(OWNER, '"sasl.oauthbearer.token.endpoint.url" is not a valid file URL');
  }
}

function mskIdentityOf(jaas: LoginProperties["jaas"]): Record<string, string | undefined> {
  // Left out, these would log in as someone else.
  const unsupported = [...jaas.keys()].find((name) =>
    /^awsRole(Access|Secret|External)/.test(name),
  );
  if (unsupported) {
    const remedy = 'put the role in a profile, and name that with "awsProfileName"';
    throw invalidOption(OWNER, `"${unsupported}" is not supported: ${remedy}`);
  }
  return {
    profile: jaas.get("awsProfileName"),
    roleArn: jaas.get("awsRoleArn"),
    roleSessionName: jaas.get("awsRoleSessionName"),
  };
}

function extensionsOf(properties: LoginProperties): Record<string, string> | undefined {
  const listed = properties.text("sasl.oauthbearer.extensions")?.split(",") ?? [];
  const pairs = listed.map((pair) => pair.split(/=(.*)/, 2).map((part) => part.trim()));
  for (const [name, value] of properties.jaas) {
    const [, extension] = /^(?:extension_|oauth\.sasl\.extension\.)(.*)/.exec(name) ?? [];
    if (extension) pairs.push([extension, value]);
  }
  return pairs.length > 0 ? (Object.fromEntries(pairs) as Record<string, string>) : undefined;
}
