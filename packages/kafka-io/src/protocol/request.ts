import { infrastructureError } from "@avro-bridge/core-codec/internal/support";
import type { Reader, Writer } from "./library";

/**
 * One request and how to read its reply. Each uses the oldest version that does the job, as those
 * are the ones that both Event Hubs and Kafka 4 take. None of them has compact or tagged fields.
 */
export interface Request<Reply> {
  readonly apiKey: number;
  readonly version: number;
  write(out: Writer): void;
  read(reply: Reader): Reply;
}

/** What each reply says about each partition. */
export interface PartitionReply {
  readonly partition: number;
  /** Kafka's error code, or 0. */
  readonly error: number;
}

export function writeString(out: Writer, text: string | null): Writer {
  return out.appendString(text, false);
}

function writeArray<T>(out: Writer, items: readonly T[], write: (item: T) => void): void {
  out.appendInt32(items.length);
  for (const item of items) write(item);
}

/** A list of one topic with its partitions. */
export function writeTopic<T>(
  out: Writer,
  topic: string,
  partitions: readonly T[],
  write: (partition: T) => void,
): void {
  writeArray(writeString(out.appendInt32(1), topic), partitions, write);
}

export function readString(reply: Reader): string {
  return reply.readString(false);
}

export function readArray<T>(reply: Reader, read: () => T): T[] {
  return reply.readArray(read, false, false);
}

/** The partitions in a list of topics, when only one topic was asked about. */
export function readTopic<T>(reply: Reader, read: () => T): T[] {
  return readArray(reply, () => {
    readString(reply);
    return readArray(reply, read);
  }).flat();
}

/** Offsets are numbers inside this package, so that ranges travel as JSON. */
export function exactOffset(offset: bigint): number {
  if (Number.isSafeInteger(Number(offset))) return Number(offset);
  throw infrastructureError("OUT_OF_RANGE", `Kafka offset ${offset} is beyond 2^53`);
}
