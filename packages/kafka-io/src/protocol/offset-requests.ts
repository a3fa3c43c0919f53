import { type Address, readAddress } from "./metadata-request";
import {
  exactOffset,
  NO_EPOCH,
  type PartitionReply,
  readString,
  readTopic,
  type Request,
  versionFor,
  type Versions,
  writeArray,
  writeString,
  writeTopic,
} from "./request";

export interface OffsetReply extends PartitionReply {
  /** -1 if there is none. */
  readonly offset: number;
}

/** A partition, and the epoch of the only leader that may answer about it. */
export interface LedPartition {
  readonly partition: number;
  readonly leaderEpoch: number;
}

/** What a group keeps for one partition. */
export interface Commit {
  readonly partition: number;
  readonly offset: number;
  /** A leader epoch in which the log reached that offset. */
  readonly epoch: number;
  /** Free text of the committer's. */
  readonly note: string;
}

/** The times that stand for the two ends of a log. */
export const EARLIEST = -2;
export const LATEST = -1;

/** ListOffsets: the first offset of each partition at or after a time. */
export function listOffsetsRequest(
  versions: Versions,
  topic: string,
  partitions: readonly LedPartition[],
  { time, committedOnly }: { time: number; committedOnly: boolean },
): Request<OffsetReply[]> {
  const version = versionFor(versions, 2, [4, 2]);
  const withEpochs = version === 4;
  return {
    apiKey: 2,
    version,
    write(out) {
      out.appendInt32(-1 /* not a replica */).appendBoolean(committedOnly);
      writeTopic(out, topic, partitions, ({ partition, leaderEpoch }) => {
        out.appendInt32(partition);
        if (withEpochs) out.appendInt32(leaderEpoch);
        out.appendInt64(BigInt(time));
      });
    },
    read: (reply) =>
      readTopic(reply.skip(4) /* throttle time */, () => {
        const outcome = { partition: reply.readInt32(), error: reply.readInt16() };
        reply.skip(8); // its time
        const offset = exactOffset(reply.readInt64());
        if (withEpochs) reply.skip(4);
        return { ...outcome, offset };
      }),
  };
}

/** OffsetForLeaderEpoch: where an earlier epoch ends in the present leader's log. */
export function epochEndsRequest(
  topic: string,
  partitions: readonly (LedPartition & { readonly epoch: number })[],
): Request<OffsetReply[]> {
  return {
    apiKey: 23,
    version: 3,
    write: (out) =>
      writeTopic(out.appendInt32(-1 /* not a replica */), topic, partitions, (each) =>
        out.appendInt32(each.partition).appendInt32(each.leaderEpoch).appendInt32(each.epoch),
      ),
    read: (reply) =>
      readTopic(reply.skip(4) /* throttle time */, () => {
        const outcome = { error: reply.readInt16(), partition: reply.readInt32() };
        reply.skip(4); // the nearest epoch that it knows
        return { ...outcome, offset: exactOffset(reply.readInt64()) };
      }),
  };
}

/** FindCoordinator: the broker that keeps a group's offsets. */
export function findCoordinatorRequest(
  group: string,
): Request<{ error: number; address: Address }> {
  return {
    apiKey: 10,
    version: 1,
    write: (out) => writeString(out, group).appendInt8(0 /* a group, not a transaction */),
    read(reply) {
      reply.skip(4); // throttle time
      const error = reply.readInt16();
      readString(reply); // the error's text
      return { error, address: readAddress(reply.skip(4) /* node id */) };
    },
  };
}

/** OffsetFetch: what a group has committed. */
export function offsetFetchRequest(
  versions: Versions,
  group: string,
  topic: string,
  partitions: readonly number[],
): Request<{ partitions: (Commit & PartitionReply)[]; error: number }> {
  const version = versionFor(versions, 9, [5, 3]);
  return {
    apiKey: 9,
    version,
    write: (out) =>
      writeTopic(writeString(out, group), topic, partitions, (each) => out.appendInt32(each)),
    read: (reply) => ({
      partitions: readTopic(reply.skip(4) /* throttle time */, () => ({
        partition: reply.readInt32(),
        offset: exactOffset(reply.readInt64()),
        epoch: version === 5 ? reply.readInt32() : NO_EPOCH,
        note: readString(reply),
        error: reply.readInt16(),
      })),
      error: reply.readInt16(),
    }),
  };
}

/**
 * OffsetCommit, from outside the group: a broker refuses it while the group has members. It stores
 * the offsets of one request together, whatever their topics.
 */
export function offsetCommitRequest(
  versions: Versions,
  group: string,
  commits: ReadonlyMap<string, readonly Commit[]>,
): Request<PartitionReply[]> {
  const version = versionFor(versions, 8, [6, 3]);
  const withEpochs = version === 6;
  return {
    apiKey: 8,
    version,
    write(out) {
      writeString(writeString(out, group).appendInt32(-1 /* no generation */), "" /* no member */);
      if (!withEpochs) out.appendInt64(-1n /* the broker's retention */);
      writeArray(out, [...commits], ([topic, partitions]) =>
        writeArray(writeString(out, topic), partitions, ({ partition, offset, epoch, note }) => {
          out.appendInt32(partition).appendInt64(BigInt(offset));
          if (withEpochs) out.appendInt32(epoch);
          writeString(out, note);
        }),
      );
    },
    read: (reply) =>
      readTopic(reply.skip(4) /* throttle time */, () => ({
        partition: reply.readInt32(),
        error: reply.readInt16(),
      })),
  };
}
