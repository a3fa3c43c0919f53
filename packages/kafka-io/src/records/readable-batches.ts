import { infrastructureError, messageOf } from "@avro-bridge/core-codec/internal/support";
import type { FetchReply } from "../protocol/fetch-request";
import { library } from "../protocol/library";
import { AT, ATTRIBUTE, baseOffsetOf, lastOffsetOf, MAGIC, wholeBatches } from "./batch-layout";
import { decompressBatch } from "./compression";
import type { OffsetRange } from "./kafka-message";
import { readBatch } from "./read-records";

/** The next part of a range. */
export interface Chunk {
  /** Uncompressed batches of users' records. The first and last may reach outside the range. */
  readonly batches: Uint8Array;
  /** The offset to go on from. */
  readonly next: number;
  /** Set if the offsets before `next` were passed over, as retention has removed them. */
  readonly skipped?: true;
}

/** Bounds memory when records compress well; the batches left over are fetched again. */
const CHUNK_BYTES = 8 << 20;

/** Checks and inflates fetched batches, and drops transaction markers and aborted records. */
export function readableBatches(reply: FetchReply, range: OffsetRange): Chunk {
  const upcoming = reply.aborted.toSorted((a, b) => b.firstOffset - a.firstOffset);
  const aborting = new Set<bigint>();
  const kept: Buffer[] = [];
  let size = 0;
  let next = range.start;
  for (const batch of wholeBatches(reply.batches)) {
    if (next >= range.end || size >= CHUNK_BYTES) break;
    verify(batch, range);
    const lastOffset = lastOffsetOf(batch);
    next = Math.max(next, lastOffset + 1);
    while ((upcoming.at(-1)?.firstOffset ?? Infinity) <= lastOffset) {
      aborting.add(upcoming.pop()!.producerId);
    }
    const attributes = batch.readInt16BE(AT.attributes);
    const producerId = batch.readBigInt64BE(AT.producerId);
    if (attributes & ATTRIBUTE.control) {
      if (isAbortMarker(batch, range)) aborting.delete(producerId);
    } else if (!(attributes & ATTRIBUTE.transactional && aborting.has(producerId))) {
      if (batch.readInt32BE(AT.count) === 0) continue;
      const plain = inflate(batch, range);
      kept.push(plain);
      size += plain.length;
    }
  }
  return { batches: Buffer.concat(kept), next };
}

function verify(batch: Buffer, range: OffsetRange): void {
  if (batch[AT.magic] !== MAGIC || batch.length < AT.records) {
    throw unreadable(batch, range, "is not in the message format of Kafka 0.11 and later");
  }
  if (library().crc32c(batch.subarray(AT.attributes)) !== batch.readUInt32BE(AT.checksum)) {
    throw unreadable(batch, range, "is damaged: its checksum is wrong");
  }
}

function inflate(batch: Buffer, range: OffsetRange): Buffer {
  try {
    return decompressBatch(batch);
  } catch (cause) {
    throw unreadable(batch, range, `cannot be decompressed: ${messageOf(cause)}`);
  }
}

/** A marker's key is a version and a type, of which 0 means abort. */
function isAbortMarker(batch: Buffer, range: OffsetRange): boolean {
  const [marker] = readBatch(batch, { ...range, start: 0, end: Infinity });
  return marker?.key?.[2] === 0 && marker.key[3] === 0;
}

function unreadable(batch: Buffer, { topic, partition }: OffsetRange, problem: string): Error {
  return infrastructureError(
    "MALFORMED",
    `the record batch at offset ${baseOffsetOf(batch)} of topic "${topic}", partition ${partition}, ${problem}`,
  );
}
