import { createRequire } from "node:module";
import { join } from "node:path";
import { configurationError } from "@avro-bridge/core-codec/internal/support";

/** The vendors' own clients, which are optional peers. */
const CLIENTS = {
  s3: { name: "@aws-sdk/client-s3", use: "an s3:// path" },
  gcs: { name: "@google-cloud/storage", use: "a gs:// path" },
  azure: { name: "@azure/storage-blob", use: "a path in Azure" },
  azureIdentity: { name: "@azure/identity", use: "a path in Azure with no key or signature" },
};

const requireHere = createRequire(__filename);

/** Gives the client's file. A command that is installed globally finds the project's copy. */
export function checkInstalled(client: keyof typeof CLIENTS): string {
  const { name, use } = CLIENTS[client];
  for (const { resolve } of [requireHere, createRequire(join(process.cwd(), "package.json"))]) {
    try {
      return resolve(name);
    } catch {
      // It may be in the other place.
    }
  }
  const message = `${use} needs the package ${name}, which is not installed; run "npm install ${name}"`;
  throw configurationError("MISSING_DEPENDENCY", message);
}

export function loadClient<Module>(client: keyof typeof CLIENTS): Module {
  return requireHere(checkInstalled(client)) as Module;
}
