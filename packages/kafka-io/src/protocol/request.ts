import { infrastructureError } from "@avro-bridge/core-codec/internal/support";
import type { Reader, Writer } from "./library";

/**
 * One request and how to read its reply. Each has an old version that both Event Hubs and Kafka 4
 * take. Newer ones are used only for what they add: leader epochs, topic ids and zstd.
 */
export interface Request<Reply> {
  readonly apiKey: number;
  readonly version: number;
  /** Whether this version has compact lengths and tagged fields. */
  readonly flexible?: boolean;
  write(out: Writer): void;
  read(reply: Reader): Reply;
}

/** The newest version of each request that a broker takes, by API key. */
export type Versions = ReadonlyMap<number, number>;

/** The first of our versions that the broker takes, or else the last. */
export function versionFor(versions: Versions, apiKey: number, ours: readonly number[]): number {
  return ours.find((version) => version <= (versions.get(apiKey) ?? -1)) ?? ours.at(-1)!;
}

/** A reply that can ask the client to pause, as it is over its quota. */
export interface Throttled<Reply> {
  readonly throttleMs: number;
  readonly partitions: readonly Reply[];
}

/** The leader epoch of a broker that has none, or of an offset committed without one. */
export const NO_EPOCH = -1;

/** What each reply says about each partition. */
export interface PartitionReply {
  readonly partition: number;
  /** Kafka's error code, or 0. */
  readonly error: number;
}

export function writeString(out: Writer, text: string | null): Writer {
  return out.appendString(text, false);
}

export function writeArray<T>(out: Writer, items: readonly T[], write: (item: T) => void): void {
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

export function readString(reply: Reader, flexible = false): string {
  return reply.readString(flexible);
}

/** In a flexible version, each item ends with tagged fields, of which we need none. */
export function readArray<T>(reply: Reader, read: () => T, flexible = false): T[] {
  const readItem = (): T => {
    const item = read();
    // The library's own skipping goes wrong unless there are none.
    for (let tags = flexible ? reply.readUnsignedVarInt() : 0; tags > 0; tags--) {
      reply.readUnsignedVarInt();
      reply.skip(reply.readUnsignedVarInt());
    }
    return item;
  };
  return reply.readArray(readItem, flexible, false);
}

/** The partitions in a list of topics, without the topics' names. */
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
