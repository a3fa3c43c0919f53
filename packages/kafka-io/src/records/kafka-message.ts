import type { Schema } from "@avro-bridge/core-codec";

/** A record as read from Kafka. It is a `Message`, so every `From*` transform takes it. */
export interface KafkaMessage {
  /** `null` if the record has no key, which is not the same as an empty one. */
  readonly key: Buffer | null;
  /** `null` in a tombstone. */
  readonly value: Buffer | null;
  /** In the order written. A key may be repeated. */
  readonly headers: readonly { readonly key: string; readonly value: Buffer | null }[];
  /** The topic or event hub that it was read from. */
  readonly topic: string;
  /** The partition that it was read from. */
  readonly partition: number;
  /** Its place in that partition. */
  readonly offset: bigint;
  /** The producer's time, or the broker's in a `LogAppendTime` topic. Unset if there is none. */
  readonly timestamp?: Date;
}

/** The schema of a {@link KafkaMessage}, to archive a topic in Avro files byte for byte. */
export const kafkaMessageSchema: Schema<KafkaMessage> = JSON.stringify({
  type: "record",
  name: "KafkaMessage",
  namespace: "avrobridge",
  fields: [
    { name: "key", type: ["null", "bytes"] },
    { name: "value", type: ["null", "bytes"] },
    {
      name: "headers",
      type: {
        type: "array",
        items: {
          type: "record",
          name: "Header",
          fields: [
            { name: "key", type: "string" },
            { name: "value", type: ["null", "bytes"] },
          ],
        },
      },
    },
    { name: "topic", type: "string" },
    { name: "partition", type: "int" },
    { name: "offset", type: "long" },
    {
      name: "timestamp",
      type: ["null", { type: "long", logicalType: "timestamp-millis" }],
      default: null,
    },
  ],
});

/** A record ready to be put in a batch. */
export interface OutgoingRecord {
  readonly key: Uint8Array | null;
  readonly value: Uint8Array | null;
  readonly headers: readonly { readonly key: string; readonly value: Uint8Array | null }[];
  /** Milliseconds since 1970. */
  readonly time: number;
}

/** Some offsets of one partition: from `start` up to, but not including, `end`. */
export interface OffsetRange {
  readonly topic: string;
  readonly partition: number;
  readonly start: number;
  readonly end: number;
}

export function sizeOf(ranges: readonly OffsetRange[]): number {
  return ranges.reduce((sum, { start, end }) => sum + end - start, 0);
}

const LAST_DATE = 8.64e15;

/** Kafka stores -1 for "no time"; a time in nanoseconds by mistake is no date either. */
export function timestampOf(time: number): Date | undefined {
  return time >= 0 && time <= LAST_DATE ? new Date(time) : undefined;
}

/** Where a record was read, as far as that is known. */
export type Origin = Partial<Pick<KafkaMessage, "topic" | "partition" | "offset">>;

/** To follow a message about a record: ` (topic "a", partition 0, offset 7)`, or nothing. */
export function describeOrigin({ topic, partition, offset }: Origin = {}): string {
  const facts = Object.entries({ topic: topic && `"${topic}"`, partition, offset })
    .filter(([, fact]) => fact !== undefined && fact !== null)
    .map(([name, fact]) => `${name} ${fact}`);
  return facts.length > 0 ? ` (${facts.join(", ")})` : "";
}
