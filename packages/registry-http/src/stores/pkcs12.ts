// Node gives no certificate out of a PKCS #12 store, nor opens those of Java 8, which use RC2.
import { createPrivateKey, type KeyObject, X509Certificate } from "node:crypto";
import { asn1, pkcs12, pki } from "node-forge";
import type { StoreContent } from "./key-store";

const derOf = (value: asn1.Asn1): Buffer => Buffer.from(asn1.toDer(value).getBytes(), "binary");

// The library takes apart what is RSA, and leaves the rest as it is.
function certificateIn({ cert, asn1: other }: pkcs12.Bag): X509Certificate {
  return new X509Certificate(derOf(cert ? pki.certificateToAsn1(cert) : other));
}

function keyIn({ key, asn1: other }: pkcs12.Bag): KeyObject {
  const info = key ? pki.wrapRsaPrivateKey(pki.privateKeyToAsn1(key)) : other;
  return createPrivateKey({ key: derOf(info), format: "der", type: "pkcs8" });
}

function bagsIn(bytes: Buffer, password: string): pkcs12.Bag[] {
  try {
    const store = pkcs12.pkcs12FromAsn1(asn1.fromDer(bytes.toString("binary")), password);
    return store.safeContents.flatMap(({ safeBags }) => safeBags);
  } catch (error) {
    if (!/password|decrypt/i.test((error as Error).message)) throw error;
    throw new Error(password ? "the password is wrong" : "it needs its password", { cause: error });
  }
}

export function readPkcs12(bytes: Buffer, password = ""): StoreContent {
  const bags = bagsIn(bytes, password);
  const all = bags.filter(({ type }) => type === pki.oids.certBag).map(certificateIn);
  const [key] = bags.filter(({ type }) => type !== pki.oids.certBag).map(keyIn);
  const chain = all.filter((each) => key && each.checkPrivateKey(key)).slice(0, 1);
  for (const issued of chain) {
    chain.push(
      ...all.filter((each) => !chain.includes(each) && issued.checkIssued(each)).slice(0, 1),
    );
  }
  return {
    certificates: all.map(String),
    identity: key && {
      key: key.export({ format: "pem", type: "pkcs8" }).toString(),
      cert: chain.join(""),
    },
  };
}
