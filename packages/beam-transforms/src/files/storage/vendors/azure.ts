import { randomBytes } from "node:crypto";
import type * as Identity from "@azure/identity";
import type * as Sdk from "@azure/storage-blob";
import { invalidOption } from "@avro-bridge/core-codec/internal/support";
import type { AzureBlobOptions } from "../storage-options";
import {
  asBuffer,
  type Bucket,
  checkVersion,
  collect,
  type Page,
  type Revealed,
  statusOf,
} from "./bucket";
import { loadClient } from "./clients";

const OWNER = "storage.azure";
const SCOPE = "https://storage.azure.com/.default";
/** Beyond this Azure copies only in the background, and shows an empty blob meanwhile. */
const MAX_COPY_BYTES = 256 * 2 ** 20;
const HOUR_MS = 3_600_000;

/** @param host - The account's, if the path names it. */
export function openAzure(
  name: string,
  options: Revealed<AzureBlobOptions>,
  host?: string,
): Bucket {
  const sdk = loadClient<typeof Sdk>("azure");
  const { service, identity } = connect(sdk, options, host);
  const container = service.getContainerClient(name);
  const blob = (key: string): Sdk.BlockBlobClient => container.getBlockBlobClient(key);

  return {
    async list({ prefix, deep, next }, abortSignal) {
      const request = { prefix, includeMetadata: true, abortSignal };
      const listing = deep
        ? container.listBlobsFlat(request)
        : container.listBlobsByHierarchy("/", request);
      const first = await listing.byPage({ continuationToken: next }).next();
      return pageOf(first.value as Sdk.ContainerListBlobHierarchySegmentResponse);
    },
    async stat({ key }, abortSignal) {
      const { contentLength, etag, metadata } = await blob(key).getProperties({ abortSignal });
      return isDirectory(metadata) ? undefined : { key, size: contentLength!, version: etag };
    },
    async read({ key, version, start, end }, abortSignal) {
      const { readableStreamBody, etag } = await blob(key).download(start, end - start, {
        conditions: { ifMatch: version },
        maxRetryRequests: 0,
        abortSignal,
      });
      const bytes = await collect(readableStreamBody!, { start, end });
      checkVersion(version, etag);
      return bytes;
    },
    async put({ key, bytes }, abortSignal) {
      await blob(key).upload(asBuffer(bytes), bytes.length, { abortSignal });
    },
    startUpload: () => Promise.resolve(randomBytes(8).toString("hex")),
    async putPart({ key, id, index, bytes }, abortSignal) {
      // The ids of a blob's blocks must all have one length.
      const block = btoa(id + String(index).padStart(5, "0"));
      await blob(key).stageBlock(block, asBuffer(bytes), bytes.length, { abortSignal });
      return block;
    },
    async finishUpload({ key, parts }, abortSignal) {
      await blob(key).commitBlockList(parts, { abortSignal });
    },
    // Azure itself drops blocks that are not committed within a week.
    endUpload: () => Promise.resolve(),
    async copy({ key, size, to }, abortSignal) {
      if (size > MAX_COPY_BYTES) return false;
      // The source needs a login of its own. A client that has a signature has it in its URLs.
      const source =
        service.credential instanceof sdk.StorageSharedKeyCredential
          ? await blob(key).generateSasUrl({
              permissions: sdk.BlobSASPermissions.parse("r"),
              expiresOn: new Date(Date.now() + HOUR_MS),
            })
          : blob(key).url;
      const login = await identity?.getToken(SCOPE, { abortSignal });
      const sourceAuthorization = login ? { scheme: "Bearer", value: login.token } : undefined;
      try {
        await blob(to).syncCopyFromURL(source, { sourceAuthorization, abortSignal });
        return true;
      } catch (error) {
        // An account's firewall may keep the service from reading its own blobs.
        const { code } = error as { code?: unknown };
        if (code === "CannotVerifyCopySource" || statusOf(error) === 501) return false;
        throw error;
      }
    },
    async remove({ key }, abortSignal) {
      await blob(key).delete({ deleteSnapshots: "include", abortSignal });
    },
  };
}

function connect(
  sdk: typeof Sdk,
  { endpoint, accountName, accountKey, sasToken, connectionString }: Revealed<AzureBlobOptions>,
  host: string | undefined,
): { service: Sdk.BlobServiceClient; identity?: Identity.TokenCredential } {
  const { BlobServiceClient, StorageSharedKeyCredential } = sdk;
  const settings = { retryOptions: { maxTries: 1 } };
  const inPath = host?.split(".")[0];
  const checkAccount = (account: string): void => {
    if (!inPath || !account || account === inPath) return;
    throw invalidOption(OWNER, `it is for the account ${account}, but the path names ${inPath}`);
  };
  if (connectionString !== undefined) {
    const service = BlobServiceClient.fromConnectionString(connectionString, settings);
    checkAccount(service.accountName);
    return { service };
  }
  const url = endpoint ?? `https://${host ?? `${accountName}.blob.core.windows.net`}`;
  const account = accountName ?? (new BlobServiceClient(url).accountName || inPath || "");
  checkAccount(account);
  if (accountKey !== undefined) {
    if (!account)
      throw invalidOption(OWNER, 'with this endpoint, "accountKey" needs "accountName"');
    const key = new StorageSharedKeyCredential(account, accountKey);
    return { service: new BlobServiceClient(url, key, settings) };
  }
  if (sasToken !== undefined) {
    const signed = `${url}?${sasToken.replace(/^\?/, "")}`;
    return { service: new BlobServiceClient(signed, undefined, settings) };
  }
  if (!/^https:/i.test(url)) {
    throw invalidOption(OWNER, 'an http:// endpoint needs "accountKey" or "sasToken"');
  }
  const identity = new (loadClient<typeof Identity>("azureIdentity").DefaultAzureCredential)();
  return { service: new BlobServiceClient(url, identity, settings), identity };
}

/** An account with a hierarchical namespace lists each directory as an empty blob. */
const isDirectory = (metadata?: Record<string, string>): boolean =>
  metadata?.hdi_isfolder === "true";

function pageOf({
  segment,
  continuationToken,
}: Sdk.ContainerListBlobHierarchySegmentResponse): Page {
  return {
    files: segment.blobItems
      .filter(({ metadata }) => !isDirectory(metadata))
      .map(({ name, properties: { contentLength, etag } }) => ({
        key: name,
        size: contentLength!,
        // A listing leaves out the quotes that the header needs.
        version: `"${etag.replaceAll('"', "")}"`,
      })),
    folders: segment.blobPrefixes?.map(({ name }) => name) ?? [],
    next: continuationToken || undefined,
  };
}
