import { execFile } from "node:child_process";
import { promisify } from "node:util";

const { asn1, pkcs12, pki } = require("node-forge");

/** Runs Java's keytool in a folder. No argument has a space. */
export const keytoolIn = (cwd: string) => async (line: string) => {
  const args = ["-J-XX:TieredStopAtLevel=1", ...line.split(" "), "-noprompt"];
  return (await promisify(execFile)("keytool", args, { cwd })).stdout;
};

/** A PEM key and its certificates as PKCS #12, the only form in which keytool takes a key. */
export function storeOf({ key, cert }: { key: string; cert: string }, password: string): Buffer {
  const store = pkcs12.toPkcs12Asn1(pki.privateKeyFromPem(key), cert, password, {
    algorithm: "3des",
  });
  return Buffer.from(asn1.toDer(store).getBytes(), "binary");
}
