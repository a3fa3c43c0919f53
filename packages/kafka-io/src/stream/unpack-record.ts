import { infrastructureError } from "@avro-bridge/core-codec/internal/support";
import { asBuffer } from "../records/batch-layout";
import { type KafkaMessage, timestampOf } from "../records/kafka-message";

const FORMAT_VERSION = 1;

/**
 * Reads what java/PackRecord.java writes, and a checkpoint may hold: the version, partition,
 * offset and time, then key, value and headers, each after a 32-bit length that is -1 for null.
 */
export function unpackRecord(packed: Uint8Array, topic: string): KafkaMessage {
  const buffer = asBuffer(packed);
  if (buffer[0] !== FORMAT_VERSION) {
    throw infrastructureError("MALFORMED", `a streamed record has the unknown format ${buffer[0]}`);
  }
  let at = 21;
  const next = (): Buffer | null => {
    const length = buffer.readInt32BE(at);
    at += 4;
    return length < 0 ? null : buffer.subarray(at, (at += length));
  };
  const [key, value] = [next(), next()];
  const headers = [];
  while (at < buffer.length) headers.push({ key: String(next()), value: next() });
  return {
    key,
    value,
    headers,
    topic,
    partition: buffer.readInt32BE(1),
    offset: buffer.readBigInt64BE(5),
    timestamp: timestampOf(Number(buffer.readBigInt64BE(13))),
  };
}
