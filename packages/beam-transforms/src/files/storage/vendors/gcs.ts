import { randomBytes } from "node:crypto";
import { subscribe } from "node:diagnostics_channel";
import type { ClientRequest, IncomingMessage } from "node:http";
import { createRequire } from "node:module";
import { posix } from "node:path";
import { addAbortSignal, type Writable } from "node:stream";
import { configurationError } from "@avro-bridge/core-codec/internal/support";
import type * as Sdk from "@google-cloud/storage";
import type { GcsOptions } from "../storage-options";
import type { StoredFile } from "../store";
import { asBuffer, type Bucket, checkVersion, collect, type Revealed, type Upload } from "./bucket";
import { checkInstalled, loadClient } from "./clients";

const MAX_SOURCES = 32;
const contentType = "application/octet-stream";

interface Listing {
  readonly kind?: string;
  readonly prefixes?: string[];
}

// The client pipes each reply on without its errors, so after a reset it would wait for ever.
subscribe("http.client.response.finish", (message) => {
  const { request, response } = message as { request: ClientRequest; response: IncomingMessage };
  if (!request.hasHeader("x-goog-api-client")) return;
  const pipe = response.pipe.bind(response);
  response.pipe = (destination, options) => {
    response.once("error", (error) => (destination as unknown as Writable).destroy(error));
    return pipe(destination, options);
  };
});

export function openGcs(name: string, options: Revealed<GcsOptions>): Bucket {
  const { Storage } = loadClient<typeof Sdk>("gcs");
  const { endpoint, projectId, credentials } = options;
  const isEmulator =
    endpoint !== undefined &&
    credentials === undefined &&
    !new URL(endpoint).hostname.endsWith(".googleapis.com");
  const bucket = new Storage({
    apiEndpoint: endpoint,
    projectId: projectId ?? (isEmulator ? "none" : undefined),
    credentials: credentials === undefined ? undefined : parseKey(credentials),
    authClient: isEmulator ? noLogin() : undefined,
    useAuthWithCustomEndpoint: endpoint !== undefined && !isEmulator,
    retryOptions: { autoRetry: false, maxRetries: 0 },
  }).bucket(name);

  const put = (key: string, bytes: Uint8Array): Promise<void> =>
    bucket.file(key).save(asBuffer(bytes), { resumable: false, contentType });
  const compose = async (sources: string[], key: string): Promise<string> => {
    await bucket.combine(sources, Object.assign(bucket.file(key), { metadata: { contentType } }));
    return key;
  };

  return {
    async list({ prefix, deep, next }) {
      const [files, more, reply] = await bucket.getFiles({
        prefix,
        ...(!deep && { delimiter: "/" }),
        ...(next !== undefined && { pageToken: next }),
        autoPaginate: false,
      });
      // From version 9 on, the client gives the whole response. Missing it would lose folders.
      const listing = (reply as { data?: Listing }).data ?? (reply as Listing);
      if (listing.kind !== "storage#objects") throw new Error("the reply is not a listing");
      return {
        files: files.map(({ metadata }) => storedFile(metadata)),
        folders: listing.prefixes ?? [],
        next: (more as { pageToken?: string } | null)?.pageToken,
      };
    },
    stat: async ({ key }) => storedFile((await bucket.file(key).getMetadata())[0]),
    async read({ key, version, start, end }, signal) {
      let generation: string | undefined;
      // Given as an option, the generation would be rounded to a double.
      const download = Object.assign(bucket.file(key), { generation: version })
        .createReadStream({ start, end: end - 1, decompress: false })
        .on("response", ({ headers }: { headers: ConstructorParameters<typeof Headers>[0] }) => {
          generation = new Headers(headers).get("x-goog-generation") ?? undefined;
        });
      const bytes = await collect(addAbortSignal(signal, download), { start, end });
      checkVersion(version, generation);
      return bytes;
    },
    put: ({ key, bytes }) => put(key, bytes),
    // Parts are objects of their own, which unlike a resumable upload's can be sent side by side.
    startUpload: () => Promise.resolve(randomBytes(8).toString("hex")),
    async putPart({ index, bytes, ...upload }) {
      const key = partsOf(upload) + index;
      await put(key, bytes);
      return key;
    },
    async finishUpload({ parts, ...upload }) {
      const sources = [...parts];
      while (sources.length > MAX_SOURCES) {
        const joined = `${partsOf(upload)}joined-${sources.length}`;
        sources.unshift(await compose(sources.splice(0, MAX_SOURCES), joined));
      }
      await compose(sources, upload.key);
    },
    async endUpload(upload) {
      await bucket.deleteFiles({ prefix: partsOf(upload) });
    },
    async copy({ key, to }) {
      await bucket.file(key).copy(bucket.file(to));
      return true;
    },
    async remove({ key }) {
      await bucket.file(key).delete();
    },
  };
}

/** Newer clients would otherwise look for default credentials, and send them to any endpoint. */
function noLogin(): Sdk.StorageOptions["authClient"] {
  const library = createRequire(checkInstalled("gcs"))("google-auth-library") as {
    PassThroughClient: new () => Sdk.StorageOptions["authClient"];
  };
  return new library.PassThroughClient();
}

/** The start of the keys of an upload's parts: hidden, and beside the object. */
function partsOf({ key, id }: Upload): string {
  return `${key.slice(0, -posix.basename(key).length)}.part-${id}-`;
}

function storedFile({ name, size, generation }: Sdk.FileMetadata): StoredFile {
  return { key: name!, size: Number(size), version: generation?.toString() };
}

function parseKey(text: string): object {
  try {
    return JSON.parse(text) as object;
  } catch {
    // The parser's own message would quote the key.
    throw configurationError("INVALID_OPTION", "storage.gcs.credentials is not a key in JSON");
  }
}
