import { readFileSync } from "node:fs";
import {
  configurationError,
  decodeText,
  isObject,
  type OptionRule,
} from "@avro-bridge/core-codec/internal/support";

/**
 * A password, key or token: the text itself, or where to find it. An environment variable or a
 * file is read each time it is used, by the process that uses it, so it stays out of a job graph.
 */
export type Secret = string | { readonly env: string } | { readonly file: string };

export function isSecret(value: unknown): value is Secret {
  if (typeof value === "string") return true;
  if (!isObject(value) || Object.keys(value).length !== 1) return false;
  const source = value.env ?? value.file;
  return typeof source === "string" && source !== "";
}

/** Accepts a secret that is not empty. */
export const secretRule: OptionRule = {
  expected: 'a non-empty string, { env: "NAME" } or { file: "path" }',
  accepts: (value) => value !== "" && isSecret(value),
};

/** The secret's text. `purpose` names it in errors: "the registry password". */
export function readSecret(secret: Secret, purpose: string): string {
  if (typeof secret === "string") return secret;
  const stored =
    "env" in secret
      ? process.env[secret.env]
      : decodeText(readFile(secret.file, purpose), secret.file);
  // Editors and `echo` end a secret with a newline that is no part of it.
  const text = stored?.replace(/(\r?\n)+$/, "");
  if (text) return text;
  const source =
    "env" in secret ? `the environment variable ${secret.env}` : `the file ${secret.file}`;
  throw unavailable(purpose, `${source} is ${text === undefined ? "not set" : "empty"}`);
}

/** A binary secret: a file as it is, or base64 text. */
export function readBinarySecret(secret: Secret, purpose: string): Buffer {
  return typeof secret !== "string" && "file" in secret
    ? readFile(secret.file, purpose)
    : Buffer.from(readSecret(secret, purpose), "base64");
}

function readFile(path: string, purpose: string): Buffer {
  try {
    return readFileSync(path);
  } catch (error) {
    // A key given as `{ file }` by mistake must not be printed as a path.
    const file = path.includes("\n") ? "its file" : `the file ${path}`;
    throw unavailable(purpose, `${file} cannot be read (${(error as { code?: string }).code})`);
  }
}

const unavailable = (purpose: string, problem: string): Error =>
  configurationError("SECRET_UNAVAILABLE", `cannot read ${purpose}: ${problem}`);
