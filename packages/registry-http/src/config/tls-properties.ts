import type { Secret } from "./secret";
import type { TlsConfig } from "./tls";

/** Java's `ssl.*` properties, which a registry's client and a broker's have in common. */
export interface TlsProperties {
  /** The value of a key such as "ssl.truststore.location", an empty one included. */
  get(key: string): Secret | undefined;
  /** `problem` follows "the property x". */
  error(key: string, problem: string): Error;
}

/** Translates Java's TLS properties. It asks only for those that have an effect. */
export function tlsFromProperties(properties: TlsProperties): TlsConfig | undefined {
  const given = Object.entries({
    ...readTrustStore(properties),
    ...readKeyStore(properties),
    verifyHostname: readHostCheck(properties),
  }).filter(([, value]) => value !== undefined && value !== "");
  return given.length === 0 ? undefined : Object.fromEntries(given);
}

function readText(properties: TlsProperties, key: string): string | undefined {
  const value = properties.get(key);
  if (typeof value !== "object") return value?.trim();
  throw properties.error(key, "must be plain text: only a secret can be { env } or { file }");
}

/** Whether a store is JKS or PKCS #12 is told later, by its content. */
function readStore(properties: TlsProperties, store: string): { file?: string; isPem: boolean } {
  const file = readText(properties, `ssl.${store}.location`) || undefined;
  const assumed = /\.(pem|crt|cer)$/i.test(file ?? "") ? "PEM" : "JKS";
  const type = readText(properties, `ssl.${store}.type`)?.toUpperCase() || assumed;
  if (["PEM", "PKCS12", "JKS"].includes(type)) return { file, isPem: type === "PEM" };
  throw properties.error(`ssl.${store}.type`, "must be PEM, PKCS12 or JKS");
}

function readTrustStore(properties: TlsProperties): TlsConfig {
  const { file, isPem } = readStore(properties, "truststore");
  if (file === undefined) return { ca: properties.get("ssl.truststore.certificates") };
  if (isPem) return { ca: { file } };
  return { trustStore: { file }, trustStorePassword: properties.get("ssl.truststore.password") };
}

function readKeyStore(properties: TlsProperties): TlsConfig {
  const { file, isPem } = readStore(properties, "keystore");
  const ofKey = properties.get("ssl.key.password");
  if (file === undefined) {
    const cert = properties.get("ssl.keystore.certificate.chain");
    return { cert, key: properties.get("ssl.keystore.key"), passphrase: ofKey };
  }
  if (isPem) return { cert: { file }, key: { file }, passphrase: ofKey };
  const passphrase = properties.get("ssl.keystore.password") || ofKey;
  return { pfx: { file }, passphrase, keyPassphrase: ofKey === passphrase ? undefined : ofKey };
}

function readHostCheck(properties: TlsProperties): boolean | undefined {
  const key = "ssl.endpoint.identification.algorithm";
  const algorithm = readText(properties, key)?.toLowerCase();
  if (algorithm === undefined) return undefined;
  if (["https", "none", ""].includes(algorithm)) return algorithm === "https";
  throw properties.error(key, 'must be "https", or empty to skip the host name check');
}
