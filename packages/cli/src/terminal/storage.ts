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
  const { store, key } = await locationOf(url);
  if (key === "" || key.endsWith("/")) throw usageError(`${url} is a folder; name one object`);
  return { store: (await loadStorage()).openStore(store), key };
}

/** One object has several URLs, such as `s3://` and `s3a://`. */
export async function isSameObject(url: string, otherUrl: string): Promise<boolean> {
  const [one, other] = [await locationOf(url), await locationOf(otherUrl)];
  return one.key === other.key && (await loadStorage()).isSameStore(one.store, other.store);
}

const loadStorage = (): Promise<typeof Storage> =>
  import("@avro-bridge/beam-transforms/internal/storage");

async function locationOf(url: string): Promise<ReturnType<typeof Storage.locate>> {
  const { checkStorage, locate } = await loadStorage();
  const connectionString = { env: "AZURE_STORAGE_CONNECTION_STRING" };
  const storage: Storage.StorageOptions = {
    ...(process.env[connectionString.env] && { azure: { connectionString } }),
    ...(settingsFile !== undefined && readSettings(settingsFile)),
  };
  checkStorage("--storage", storage);
  return locate("avro-bridge", url, storage);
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
