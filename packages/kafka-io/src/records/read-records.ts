import { infrastructureError } from "@avro-bridge/core-codec/internal/support";
import { asBuffer, AT, ATTRIBUTE, baseOffsetOf, lastOffsetOf, wholeBatches } from "./batch-layout";
import { type KafkaMessage, type OffsetRange, timestampOf } from "./kafka-message";

class Cursor {
  position: number = AT.records;

  constructor(private readonly batch: Buffer) {}

  /** A zigzag varint, exact up to 2^53. Past the end of the batch it is NaN or 0. */
  varint(): number {
    let byte = this.batch[this.position++]!;
    const negative = byte & 1;
    let half = (byte & 0x7f) >> 1;
    for (let scale = 64; byte & 0x80; scale *= 128) {
      byte = this.batch[this.position++]!;
      half += (byte & 0x7f) * scale;
    }
    return negative ? -half - 1 : half;
  }

  bytes(): Buffer | null {
    const length = this.varint();
    return length < 0 ? null : this.batch.subarray(this.position, (this.position += length));
  }

  headers(): KafkaMessage["headers"] {
    const headers = [];
    for (let left = this.varint(); left > 0 && this.position < this.batch.length; left--) {
      headers.push({ key: this.bytes()?.toString() ?? "", value: this.bytes() });
    }
    return headers;
  }
}

/** The records of one uncompressed batch that lie in a range. Their bytes are views of it. */
export function readBatch(batch: Buffer, range: OffsetRange): KafkaMessage[] {
  const { topic, partition, start, end } = range;
  const baseOffset = baseOffsetOf(batch);
  const lastOffset = lastOffsetOf(batch);
  const appendTime = (batch.readInt16BE(AT.attributes) & ATTRIBUTE.logAppendTime) !== 0;
  const baseTime = Number(batch.readBigInt64BE(appendTime ? AT.maxTimestamp : AT.baseTimestamp));
  const cursor = new Cursor(batch);
  const messages: KafkaMessage[] = [];
  for (let left = batch.readInt32BE(AT.count); left > 0; left--) {
    const recordEnd = cursor.varint() + cursor.position;
    cursor.position++; // attributes, which are unused
    const timeDelta = cursor.varint();
    const offset = baseOffset + cursor.varint();
    if (!(offset >= baseOffset && offset <= lastOffset)) throw malformed(batch, range);
    const key = cursor.bytes();
    const value = cursor.bytes();
    const headers = cursor.headers();
    if (cursor.position !== recordEnd || recordEnd > batch.length) throw malformed(batch, range);
    if (offset < start || offset >= end) continue;
    const timestamp = timestampOf(appendTime ? baseTime : baseTime + timeDelta);
    messages.push({ key, value, headers, topic, partition, offset: BigInt(offset), timestamp });
  }
  if (cursor.position !== batch.length) throw malformed(batch, range);
  return messages;
}

/** The same, for batches laid end to end. */
export function* readBatches(batches: Uint8Array, range: OffsetRange): Iterable<KafkaMessage[]> {
  for (const batch of wholeBatches(asBuffer(batches))) yield readBatch(batch, range);
}

function malformed(batch: Buffer, { topic, partition }: OffsetRange): Error {
  return infrastructureError(
    "MALFORMED",
    `the record batch at offset ${baseOffsetOf(batch)} of topic "${topic}", partition ${partition}, does not hold the records that it declares`,
  );
}
