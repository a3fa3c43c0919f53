import { randomUUID } from "node:crypto";
import type { DeadLetter } from "@avro-bridge/beam-transforms";
import type { Compression } from "../records/compression";
import { describeOrigin, type OutgoingRecord } from "../records/kafka-message";
import { deadLetterRecord, letterHeaders } from "./dead-letter-record";
import { originOf } from "./origins";
import type { Refusal } from "./topic-sender";

/** Writes one record, and says whether the broker took it. */
export type TryWrite = (record: OutgoingRecord, compression?: Compression) => boolean;

const LONGEST_MESSAGE = 500;
const LARGEST_PART = 512_000;
const SMALLEST_PART = 250;

const withFacts = (record: OutgoingRecord, facts: Record<string, unknown>): OutgoingRecord => ({
  ...record,
  headers: [...record.headers, ...letterHeaders(facts)],
});

/** A compacted topic takes no record without a key, and keeps only one of each. */
const withNewKey = (record: OutgoingRecord): OutgoingRecord =>
  withFacts({ ...record, key: Buffer.from(randomUUID()) }, { key: "generated" });

/** Tries other ways to write a refused dead letter that keep it in one piece. */
export function writeWhole(letter: DeadLetter, refusal: Refusal, tryWrite: TryWrite): boolean {
  const record = deadLetterRecord(letter);
  const attempt = (each: OutgoingRecord): boolean =>
    (refusal.isTooLarge && tryWrite(each, "gzip")) || (each !== record && tryWrite(each));
  return attempt(record) || (record.key === null && attempt(withNewKey(record)));
}

/**
 * Writes a dead letter that is too large for its topic, which would else stop every start of the
 * job: as a pointer to the original, or in parts if Kafka holds none. Gives what the user must
 * know, or nothing if even that is refused.
 */
export function writeReduced(letter: DeadLetter, tryWrite: TryWrite): string | undefined {
  const { code, path, schemaId } = letter;
  const brief = { code, message: letter.message.slice(0, LONGEST_MESSAGE), path, schemaId };
  const origin = originOf(letter.element);
  const write = (record: OutgoingRecord): boolean =>
    tryWrite(record) || tryWrite(withNewKey(record));
  if (origin.offset !== undefined) {
    const { timestamp } = letter.element as { timestamp?: Date };
    const element = { ...origin, timestamp, value: Buffer.alloc(0) };
    const pointer = withFacts(deadLetterRecord({ ...brief, element }), { format: "omitted" });
    if (!write(pointer)) return undefined;
    return `the record was left out of its dead letter, which says where to find it${describeOrigin(origin)}`;
  }
  const whole = deadLetterRecord({ ...brief, element: letter.element }, true);
  const [json, id] = [whole.value!, randomUUID()];
  for (let [start, size] = [0, LARGEST_PART]; start < json.length;) {
    const value = json.subarray(start, start + size);
    const part = `${start}-${start + value.length}/${json.length}`;
    if (write(withFacts({ ...whole, value }, { id, part }))) start += value.length;
    else if ((size = value.length >> 1) < SMALLEST_PART) return undefined;
  }
  return `the dead letter was written in parts, with the header dead-letter.id=${id}`;
}
