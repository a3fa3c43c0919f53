import { X509Certificate } from "node:crypto";
import { createSecureContext, rootCertificates, type SecureContext } from "node:tls";
import {
  checkOptions,
  configurationError,
  invalidOption,
  messageOf,
  option,
  type OptionRule,
} from "@avro-bridge/core-codec/internal/support";
import { isSecret, readBinarySecret, readSecret, type Secret, secretRule } from "./secret";

/** Certificates for a TLS connection. */
export interface TlsConfig {
  /** The PEM certificates of the authorities to trust, in place of Node's own. */
  readonly ca?: Secret;
  /** This client's PEM certificate chain, for mutual TLS. Needs `key`. */
  readonly cert?: Secret;
  /** This client's PEM private key. Needs `cert`. */
  readonly key?: Secret;
  /** `cert` and `key` as one PKCS #12 store: a `{ file }`, or base64 text. */
  readonly pfx?: Secret;
  /** Unlocks `key` or `pfx`. */
  readonly passphrase?: Secret;
  /** `false` accepts a trusted certificate that names another host. Default `true`. */
  readonly verifyHostname?: boolean;
}

/** A `TlsConfig` with its secrets read. */
export interface TlsMaterial {
  readonly ca?: string;
  readonly cert?: string;
  readonly key?: string;
  readonly pfx?: Buffer | string;
  readonly passphrase?: string;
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
  verifyHostname: option.boolean,
} satisfies Record<keyof TlsConfig, OptionRule>;

export function checkTls(owner: string, tls: TlsConfig): void {
  checkOptions(owner, tls, tlsRules);
  if ((tls.cert === undefined) !== (tls.key === undefined)) {
    throw invalidOption(owner, 'mutual TLS needs both "cert" and "key"');
  }
  if (tls.pfx && tls.key) throw invalidOption(owner, 'give "pfx", or "cert" and "key", not both');
}

export function readTlsMaterial({ ca, cert, key, pfx, passphrase }: TlsConfig): TlsMaterial {
  return {
    ca: ca && pemLines(readSecret(ca, "tls.ca")),
    cert: cert && pemLines(readSecret(cert, "tls.cert")),
    key: key && pemLines(readSecret(key, "tls.key")),
    pfx: pfx && readBinarySecret(pfx, "tls.pfx"),
    passphrase: passphrase && readSecret(passphrase, "tls.passphrase"),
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
  const { ca } = material;
  try {
    // Node takes any text as a CA, and then blames the server's certificate.
    if (ca) new X509Certificate(ca);
    const roots = ca && trustPublicRoots ? [...rootCertificates, ca] : ca;
    return createSecureContext({ ...material, ca: roots });
  } catch (error) {
    throw configurationError(
      "INVALID_OPTION",
      `cannot use the "tls" settings (${messageOf(error)}); check the certificates, that the key is theirs, and the passphrase`,
    );
  }
}
