import { randomInt } from "node:crypto";
import { BatchBuilder, contentSize } from "../records/batch-builder";
import { AT } from "../records/batch-layout";
import type { OutgoingRecord } from "../records/kafka-message";
import { partitionOfKey } from "../records/partition-of-key";

/** At most one uncompressed batch for each partition: together, they fit in one request. */
export type Load = ReadonlyMap<number, Uint8Array>;

/** A load, and for each of its records what the writer needs if that one fails. */
export interface TaggedLoad<Tag> {
  readonly load: Load;
  readonly tags: ReadonlyMap<number, readonly Tag[]>;
}

/** Five seconds' worth for the smallest event hub, which refuses what would take it too long. */
export const LOAD_RECORDS = 5000;
/** Safely under the megabyte that Event Hubs allows a request, and Kafka by default a batch. */
const LOAD_BYTES = 900_000;
/** As in the Java producer, records without a key stay with one partition for this much. */
const STICKY_BYTES = 16_384;
const BYTES_PER_PARTITION = AT.records + 8;

/** Sorts records into one batch for each partition, until they fill a request. */
export class Accumulator<Tag> {
  private batches = new Map<number, { builder: BatchBuilder; tags: Tag[] }>();
  private bytes = 0;
  private records = 0;
  private stickyPartition = randomInt(2 ** 30);
  private stickyBytes = 0;

  constructor(public partitionCount: number) {}

  /** If the record does not fit with those before it, gives those, to be sent first. */
  add(record: OutgoingRecord, tag: Tag): TaggedLoad<Tag> | undefined {
    const size = contentSize(record);
    const isFull = this.bytes + size > LOAD_BYTES || this.records === LOAD_RECORDS;
    const full = isFull ? this.drain() : undefined;
    const partition = record.key
      ? partitionOfKey(record.key, this.partitionCount)
      : this.partitionWithoutKey(size);
    let batch = this.batches.get(partition);
    if (!batch) {
      this.batches.set(partition, (batch = { builder: new BatchBuilder(), tags: [] }));
      this.bytes += BYTES_PER_PARTITION;
    }
    this.bytes += batch.builder.add(record, size);
    this.records++;
    batch.tags.push(tag);
    return full;
  }

  /** Gives all the records held, if there are any. */
  drain(): TaggedLoad<Tag> | undefined {
    if (this.batches.size === 0) return undefined;
    const batches = [...this.batches];
    this.batches = new Map();
    this.bytes = this.records = 0;
    return {
      load: new Map(batches.map(([at, { builder }]) => [at, builder.finish()])),
      tags: new Map(batches.map(([at, { tags }]) => [at, tags])),
    };
  }

  private partitionWithoutKey(size: number): number {
    if (this.stickyBytes >= STICKY_BYTES) {
      this.stickyPartition++;
      this.stickyBytes = 0;
    }
    this.stickyBytes += size;
    return this.stickyPartition % this.partitionCount;
  }
}
