// What a user of each vendor's client would write to move a file's bytes.
import { createReadStream, statSync } from "node:fs";
import { pipeline } from "node:stream/promises";
import { azureService, BUCKET, SECRET, type Vendor } from "./emulators";

export interface PlainClient {
  upload(path: string, key: string): Promise<unknown>;
  download(key: string): Promise<AsyncIterable<unknown>>;
}

export async function plainClient(vendor: Vendor, url: string): Promise<PlainClient> {
  if (vendor === "azure") {
    const container = azureService(url).getContainerClient(BUCKET);
    return {
      upload: (path, key) => container.getBlockBlobClient(key).uploadFile(path),
      download: async (key) => (await container.getBlobClient(key).download()).readableStreamBody!,
    };
  }
  if (vendor === "gcs") {
    const { Storage } = await import("@google-cloud/storage");
    const bucket = new Storage({ apiEndpoint: url, projectId: "dummy" }).bucket(BUCKET);
    return {
      upload: (path, key) =>
        // The emulator takes quadratic time over small chunks.
        pipeline(
          createReadStream(path, { highWaterMark: 8 * 2 ** 20 }),
          bucket.file(key).createWriteStream({ resumable: false }),
        ),
      download: (key) => Promise.resolve(bucket.file(key).createReadStream()),
    };
  }
  const { S3 } = await import("@aws-sdk/client-s3");
  const s3 = new S3({
    endpoint: url,
    region: "us-east-1",
    credentials: { accessKeyId: "dummy", secretAccessKey: SECRET },
    requestChecksumCalculation: "WHEN_REQUIRED",
  });
  return {
    upload: (path, Key) =>
      s3.putObject({
        Bucket: BUCKET,
        Key,
        Body: createReadStream(path),
        ContentLength: statSync(path).size,
      }),
    download: async (Key) =>
      (await s3.getObject({ Bucket: BUCKET, Key })).Body as AsyncIterable<unknown>,
  };
}
