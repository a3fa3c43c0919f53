import { readFileSync } from "node:fs";
import type * as Storage from "@avro-bridge/beam-transforms/internal/storage";
import { accessFile, decodeText, isObject } from "@avro-bridge/core-codec/internal/support";
import { usageError } from "./failure";

let settingsFile: string | undefined;

/** Takes the value of `--storage`, which holds for every URL of the command. */
export function useStorageFile(file: string | undefined): void {
  settingsFile = file;
}

export const isUrl = (path: string): boolean => /^[a-z][a-z\d+.-]+:\/\//i.test(path);

/** The store and the key of an object's URL. */
export async function locateObject(url: string): Promise<{ store: Storage.Store; key: string }> {
  const { checkStorage, locate, openStore } =
    await import("@avro-bridge/beam-transforms/internal/storage");
  const connectionString = { env: "AZURE_STORAGE_CONNECTION_STRING" };
  const storage: Storage.StorageOptions = {
    ...(process.env[connectionString.env] && { azure: { connectionString } }),
    ...(settingsFile !== undefined && readSettings(settingsFile)),
  };
  checkStorage("--storage", storage);
  const { store, key } = locate("avro-bridge", url, storage);
  if (key === "" || key.endsWith("/")) throw usageError(`${url} is a folder; name one object`);
  return { store: openStore(store), key };
}

function readSettings(file: string): object {
  const text = decodeText(
    accessFile("read", file, () => readFileSync(file)),
    file,
  );
  try {
    const settings: unknown = JSON.parse(text);
    if (isObject(settings)) return settings;
  } catch {
    // The parser's own message would quote the text, which may hold a key.
  }
  throw usageError(`${file} must hold a JSON object, such as { "s3": { "region": "eu-west-1" } }`);
}
