import { X509Certificate } from "node:crypto";
import {
  createSecureContext,
  rootCertificates,
  type SecureContext,
  type SecureContextOptions,
} from "node:tls";
import {
  checkOptions,
  configurationError,
  invalidOption,
  messageOf,
  option,
  type OptionRule,
} from "@avro-bridge/core-codec/internal/support";
import { readKeyStore, readTrustStore } from "../stores/key-store";
import { isSecret, readBinarySecret, readSecret, type Secret, secretRule } from "./secret";

/** Certificates for a TLS connection. */
export interface TlsConfig {
  /** The PEM certificates of the authorities to trust, in place of Node's own. */
  readonly ca?: Secret;
  /** The same as a JKS or PKCS #12 store: a `{ file }`, or base64 text. */
  readonly trustStore?: Secret;
  /** Unlocks `trustStore`. A JKS store opens without it. */
  readonly trustStorePassword?: Secret;
  /** This client's PEM certificate chain, for mutual TLS. Needs `key`. */
  readonly cert?: Secret;
  /** This client's PEM private key. Needs `cert`. */
  readonly key?: Secret;
  /** `cert` and `key` as one PKCS #12 or JKS store: a `{ file }`, or base64 text. */
  readonly pfx?: Secret;
  /** Unlocks `key` or `pfx`. */
  readonly passphrase?: Secret;
  /** The password of the key in a JKS store, where it is not the store's. */
  readonly keyPassphrase?: Secret;
  /** `false` accepts a trusted certificate that names another host. Default `true`. */
  readonly verifyHostname?: boolean;
}

/** A `TlsConfig` with its secrets read. */
export interface TlsMaterial {
  readonly ca?: string;
  readonly cert?: string;
  readonly key?: string;
  readonly passphrase?: string;
  /** The stores stay closed, as base64: these are read and compared for each request. */
  readonly pfx?: string;
  readonly keyPassphrase?: string;
  readonly trustStore?: string;
  readonly trustStorePassword?: string;
}

const pemRule: OptionRule = {
  expected: 'PEM text, { env: "NAME" } or { file: "path" }',
  accepts: (value) => (typeof value === "string" ? value.includes("-----BEGIN") : isSecret(value)),
};

const tlsRules = {
  ca: pemRule,
  cert: pemRule,
  key: pemRule,
  pfx: secretRule,
  passphrase: secretRule,
  keyPassphrase: secretRule,
  trustStore: secretRule,
  trustStorePassword: secretRule,
  verifyHostname: option.boolean,
} satisfies Record<keyof TlsConfig, OptionRule>;

export function checkTls(owner: string, tls: TlsConfig): void {
  checkOptions(owner, tls, tlsRules);
  if ((tls.cert === undefined) !== (tls.key === undefined)) {
    throw invalidOption(owner, 'mutual TLS needs both "cert" and "key"');
  }
  if (tls.pfx && tls.key) throw invalidOption(owner, 'give "pfx", or "cert" and "key", not both');
}

export function readTlsMaterial(tls: TlsConfig): TlsMaterial {
  type Name = keyof TlsMaterial;
  const text = (name: Name): string | undefined =>
    tls[name] && readSecret(tls[name], `tls.${name}`);
  const pem = (name: Name): string | undefined => tls[name] && pemLines(text(name)!);
  const store = (name: Name): string | undefined =>
    tls[name] && readBinarySecret(tls[name], `tls.${name}`).toString("base64");
  return {
    ca: pem("ca"),
    cert: pem("cert"),
    key: pem("key"),
    passphrase: text("passphrase"),
    pfx: store("pfx"),
    keyPassphrase: text("keyPassphrase"),
    trustStore: store("trustStore"),
    trustStorePassword: text("trustStorePassword"),
  };
}

/** A property file joins a PEM text's lines into one, which Java reads and OpenSSL does not. */
function pemLines(pem: string): string {
  return pem.replace(
    /(-----BEGIN [A-Z\d ]+-----)([A-Za-z\d+/=\s]+)(-----END [A-Z\d ]+-----)/g,
    (_, begin: string, body: string, end: string) =>
      ["", begin, ...(body.replace(/\s/g, "").match(/.{1,64}/g) ?? []), end, ""].join("\n"),
  );
}

/** With `trustPublicRoots`, Node's own authorities are trusted beside `ca`. */
export function secureContextOf(material: TlsMaterial, trustPublicRoots = false): SecureContext {
  const { cert, key, passphrase, keyPassphrase, trustStore, trustStorePassword } = material;
  const stored =
    trustStore && readTrustStore(Buffer.from(trustStore, "base64"), trustStorePassword);
  const ca = [material.ca, stored].filter(Boolean).join("\n") || undefined;
  const create = (identity: SecureContextOptions): SecureContext => {
    try {
      // Node takes any text as a CA, and then blames the server's certificate.
      if (material.ca) new X509Certificate(material.ca);
      return createSecureContext({
        ...identity,
        ca: ca && trustPublicRoots ? [...rootCertificates, ca] : ca,
        // Java trusts whatever is in a trust store, and not only roots.
        ...(stored && { allowPartialTrustChain: true }),
      });
    } catch (error) {
      throw configurationError(
        "INVALID_OPTION",
        `cannot use the "tls" settings (${messageOf(error)}); check the certificates, that the key is theirs, and the passphrase`,
      );
    }
  };
  if (material.pfx === undefined) return create({ cert, key, passphrase });
  const pfx = Buffer.from(material.pfx, "base64");
  try {
    return create({ pfx, passphrase });
  } catch {
    // Node opens only PKCS #12, and only with today's ciphers.
    return create(readKeyStore(pfx, passphrase, keyPassphrase));
  }
}
