import type { ByteRange } from "@avro-bridge/core-codec/container";
import type { StoredFile } from "../store";

export interface Page {
  readonly files: StoredFile[];
  /** With their whole keys, and a `/` at the end. */
  readonly folders: string[];
  /** Asks for the next page, if there is one. */
  readonly next?: string;
}

/** An object that is sent in parts, and appears only when they are put together. */
export interface Upload {
  readonly key: string;
  readonly id: string;
}

/**
 * What each vendor's client is asked. A call is one attempt, which ends at `signal`, and fails with
 * the client's own error.
 */
export interface Bucket {
  list(
    request: { prefix: string; deep: boolean; next?: string },
    signal: AbortSignal,
  ): Promise<Page>;
  stat(request: { key: string }, signal: AbortSignal): Promise<StoredFile | undefined>;
  /** Of the file's version only. */
  read(request: StoredFile & ByteRange, signal: AbortSignal): Promise<Uint8Array>;
  put(request: { key: string; bytes: Uint8Array }, signal: AbortSignal): Promise<void>;
  startUpload(request: { key: string }, signal: AbortSignal): Promise<string>;
  /** Gives what `finishUpload` knows the part by. */
  putPart(
    request: Upload & { index: number; bytes: Uint8Array },
    signal: AbortSignal,
  ): Promise<string>;
  finishUpload(request: Upload & { parts: string[] }, signal: AbortSignal): Promise<void>;
  /** Frees the parts, whether or not they were put together. */
  endUpload(request: Upload & { finished: boolean }, signal: AbortSignal): Promise<void>;
  /** Copies within the store. False if it cannot do so in a way that shows the copy only whole. */
  copy(request: StoredFile & { to: string }, signal: AbortSignal): Promise<boolean>;
  remove(request: { key: string }, signal: AbortSignal): Promise<void>;
}

/** The options with each secret read. */
export type Revealed<Options> = {
  readonly [Name in keyof Options]: Exclude<Options[Name], object>;
};

export const asBuffer = ({ buffer, byteOffset, length }: Uint8Array): Buffer =>
  Buffer.from(buffer, byteOffset, length);

/** The HTTP status in an error of any of the clients, if a reply came. */
export function statusOf(error: unknown): number | undefined {
  const { $metadata, statusCode, status, code } = (error ?? {}) as Record<string, unknown>;
  const ofAws = ($metadata as { httpStatusCode?: number } | undefined)?.httpStatusCode;
  return [ofAws, statusCode, status, code].find(
    (value): value is number => typeof value === "number" && value >= 100,
  );
}

/** Takes a download whole. One of any other length is a failure of the link, not of the file. */
export async function collect(
  body: AsyncIterable<unknown>,
  { start, end }: ByteRange,
): Promise<Buffer> {
  const bytes = Buffer.allocUnsafeSlow(end - start);
  let length = 0;
  for await (const chunk of body as AsyncIterable<Buffer>) {
    if (length + chunk.length > bytes.length)
      throw new Error("more bytes came than were asked for");
    length += chunk.copy(bytes, length);
  }
  if (length < bytes.length) throw new Error("the download ended early");
  return bytes;
}

/** For a server that does not heed the condition on a request. */
export function checkVersion(wanted: string | undefined, found: string | undefined): void {
  const bare = (tag: string): string => tag.replace(/^W\/|"/g, "");
  if (wanted === undefined || found === undefined || bare(wanted) === bare(found)) return;
  throw Object.assign(new Error("another version came"), { status: 412 });
}
