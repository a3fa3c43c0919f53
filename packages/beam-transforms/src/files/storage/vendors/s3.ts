import type * as Sdk from "@aws-sdk/client-s3";
import type { S3Options } from "../storage-options";
import { type Bucket, checkVersion, collect, type Revealed } from "./bucket";
import { loadClient } from "./clients";

const MAX_COPY_BYTES = 5 * 2 ** 30;

export async function openS3(Bucket: string, options: Revealed<S3Options>): Promise<Bucket> {
  const { S3 } = loadClient<typeof Sdk>("s3");
  const { accessKeyId, secretAccessKey, sessionToken } = options;
  const {
    endpoint = process.env.AWS_ENDPOINT_URL_S3 || process.env.AWS_ENDPOINT_URL || undefined,
  } = options;
  const config = {
    endpoint,
    forcePathStyle: options.forcePathStyle ?? endpoint !== undefined,
    credentials:
      accessKeyId && secretAccessKey ? { accessKeyId, secretAccessKey, sessionToken } : undefined,
    followRegionRedirects: true,
    maxAttempts: 1,
    // Many compatible servers refuse the newer checksums; the signature covers each body.
    requestChecksumCalculation: "WHEN_REQUIRED",
    responseChecksumValidation: "WHEN_REQUIRED",
  } satisfies Sdk.S3ClientConfig;
  // Any region will do to start from, as S3 redirects to the bucket's.
  const region =
    options.region ??
    (endpoint ? process.env.AWS_REGION : await new S3(config).config.region().catch(() => ""));
  const s3 = new S3({ ...config, region: region || "us-east-1" });

  return {
    async list({ prefix, deep, next }, abortSignal) {
      const page = await s3.listObjectsV2(
        {
          Bucket,
          Prefix: prefix,
          Delimiter: deep ? undefined : "/",
          ContinuationToken: next,
          // XML cannot carry every character that a key can.
          EncodingType: "url",
        },
        { abortSignal },
      );
      const decode = (key = ""): string =>
        page.EncodingType === "url" ? decodeURIComponent(key.replaceAll("+", " ")) : key;
      if (page.IsTruncated && !page.NextContinuationToken) {
        throw new Error("the listing is cut short, with no token for the rest");
      }
      return {
        files: (page.Contents ?? []).map(({ Key, Size, ETag }) => ({
          key: decode(Key),
          size: Size!,
          version: ETag,
        })),
        folders: (page.CommonPrefixes ?? []).map(({ Prefix }) => decode(Prefix)),
        next: page.NextContinuationToken,
      };
    },
    async stat({ key }, abortSignal) {
      const { ContentLength, ETag } = await s3.headObject({ Bucket, Key: key }, { abortSignal });
      return { key, size: ContentLength!, version: ETag };
    },
    async read({ key, version, start, end }, abortSignal) {
      const { Body, ETag } = await s3.getObject(
        { Bucket, Key: key, IfMatch: version, Range: `bytes=${start}-${end - 1}` },
        { abortSignal },
      );
      const bytes = await collect(Body as AsyncIterable<unknown>, { start, end });
      checkVersion(version, ETag);
      return bytes;
    },
    async put({ key, bytes }, abortSignal) {
      await s3.putObject({ Bucket, Key: key, Body: bytes }, { abortSignal });
    },
    async startUpload({ key }, abortSignal) {
      return (await s3.createMultipartUpload({ Bucket, Key: key }, { abortSignal })).UploadId!;
    },
    async putPart({ key, id, index, bytes }, abortSignal) {
      const part = { Bucket, Key: key, UploadId: id, PartNumber: index + 1, Body: bytes };
      return (await s3.uploadPart(part, { abortSignal })).ETag!;
    },
    async finishUpload({ key, id, parts }, abortSignal) {
      const Parts = parts.map((ETag, index) => ({ ETag, PartNumber: index + 1 }));
      await s3.completeMultipartUpload(
        { Bucket, Key: key, UploadId: id, MultipartUpload: { Parts } },
        { abortSignal },
      );
    },
    async endUpload({ key, id, finished }, abortSignal) {
      if (!finished)
        await s3.abortMultipartUpload({ Bucket, Key: key, UploadId: id }, { abortSignal });
    },
    async copy({ key, size, to }, abortSignal) {
      if (size > MAX_COPY_BYTES) return false;
      const CopySource = [Bucket, ...key.split("/")].map(encodeURIComponent).join("/");
      await s3.copyObject({ Bucket, Key: to, CopySource }, { abortSignal });
      return true;
    },
    async remove({ key }, abortSignal) {
      await s3.deleteObject({ Bucket, Key: key }, { abortSignal });
    },
  };
}
