import { exactOffset } from "../protocol/request";

/** Where each field of a record batch's header starts (message format 2). */
export const AT = {
  baseOffset: 0,
  length: 8,
  leaderEpoch: 12,
  magic: 16,
  checksum: 17,
  attributes: 21,
  lastOffsetDelta: 23,
  baseTimestamp: 27,
  maxTimestamp: 35,
  producerId: 43,
  producerEpoch: 51,
  baseSequence: 53,
  count: 57,
  records: 61,
} as const;

/** The bits of a batch's attributes. */
export const ATTRIBUTE = {
  compression: 0x07,
  logAppendTime: 0x08,
  transactional: 0x10,
  control: 0x20,
} as const;

export const MAGIC = 2;

/** The whole batches in some bytes; one that is cut short at the end is left out. */
export function* wholeBatches(bytes: Buffer): Iterable<Buffer> {
  for (let start = 0; start + AT.leaderEpoch <= bytes.length;) {
    const end = start + AT.leaderEpoch + bytes.readUInt32BE(start + AT.length);
    if (end > bytes.length) return;
    yield bytes.subarray(start, end);
    start = end;
  }
}

export function baseOffsetOf(batch: Buffer): number {
  return exactOffset(batch.readBigInt64BE(AT.baseOffset));
}

/** Compaction keeps the last offset of a batch, even when it removes that record. */
export function lastOffsetOf(batch: Buffer): number {
  return baseOffsetOf(batch) + batch.readInt32BE(AT.lastOffsetDelta);
}

/** A copy of a batch with its records in another compression. The checksum is not updated. */
export function withRecords(batch: Buffer, records: Uint8Array, compression: number): Buffer {
  const copy = Buffer.concat([batch.subarray(0, AT.records), records]);
  const attributes = batch.readInt16BE(AT.attributes) & ~ATTRIBUTE.compression;
  copy.writeInt16BE(attributes | compression, AT.attributes);
  copy.writeInt32BE(copy.length - AT.leaderEpoch, AT.length);
  return copy;
}

/** A `Buffer` over the same memory, for bytes that have crossed between threads. */
export function asBuffer(bytes: Uint8Array): Buffer {
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
}
