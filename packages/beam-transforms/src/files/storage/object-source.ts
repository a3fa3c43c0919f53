import type { ByteRange } from "@avro-bridge/core-codec/container";
import type { FileSource } from "@avro-bridge/core-codec/internal/codec";
import { type Pending, startCall } from "./bucket-client";
import { type BucketSpec, urlOf } from "./locate";
import type { StoredFile } from "./store";
import { asBuffer } from "./vendors/bucket";

const CHUNK_BYTES = 4 * 1024 * 1024;
const CHUNKS_AHEAD = 2;
/** Room for a header, or for the block that crosses the end of a range. */
const MARGIN_BYTES = 128 * 1024;
/** A reader starts at the sync marker that may end just where its range begins. */
const LEAD_BYTES = 16;

interface Chunk extends ByteRange {
  bytes: Buffer | Pending<Uint8Array>;
}

/** One version of an object, fetched by range a little ahead of its reader. */
export class ObjectSource implements FileSource {
  readonly name: string;
  readonly size: number;
  private chunks: Chunk[] = [];
  private readonly wanted: ByteRange;
  private requestedTo: number;

  constructor(
    private readonly spec: BucketSpec,
    private readonly file: StoredFile,
    { start, end }: ByteRange,
  ) {
    this.name = urlOf(spec, file.key);
    this.size = file.size;
    this.requestedTo = start < MARGIN_BYTES ? 0 : start - LEAD_BYTES;
    this.wanted = { start: this.requestedTo, end: Math.min(end + MARGIN_BYTES, file.size) };
    this.fetchAhead(0);
  }

  chunkAt(position: number): Buffer {
    this.chunks = this.chunks.filter(({ end }) => end + MARGIN_BYTES > position);
    // The further a large block reaches beyond the range, the more is fetched at a time.
    const length = Math.min(Math.max(position - this.wanted.end, MARGIN_BYTES), CHUNK_BYTES);
    const chunk =
      this.chunks.find(({ start, end }) => start <= position && position < end) ??
      this.request(position, Math.min(position + length, this.size));
    if (typeof chunk.bytes === "function") chunk.bytes = asBuffer(chunk.bytes());
    this.fetchAhead(chunk.end);
    return chunk.bytes.subarray(position - chunk.start);
  }

  private fetchAhead(position: number): void {
    const { start, end } = this.wanted;
    const goal = Math.min(Math.max(position, start) + CHUNKS_AHEAD * CHUNK_BYTES, end);
    while (this.requestedTo < goal) {
      const from = this.requestedTo;
      // A short rest is not worth a request of its own.
      this.requestedTo = from + CHUNK_BYTES + 2 * MARGIN_BYTES > end ? end : from + CHUNK_BYTES;
      this.request(from, this.requestedTo);
    }
  }

  private request(start: number, end: number): Chunk {
    const { key, size, version } = this.file;
    const bytes = startCall(this.spec, "read", { key, size, version, start, end });
    const chunk = { start, end, bytes };
    this.chunks.push(chunk);
    return chunk;
  }
}
