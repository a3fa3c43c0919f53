import type { TopicMetadata } from "../protocol/metadata-request";
import {
  epochEndsRequest,
  listOffsetsRequest,
  type OffsetReply,
} from "../protocol/offset-requests";
import { NO_EPOCH } from "../protocol/request";
import type { Cluster } from "./cluster";
import { allFinished, replyFor, unavailable } from "./failures";

/** An offset for each partition that has one. */
export type Offsets = ReadonlyMap<number, number>;

function offsetsIn(replies: OffsetReply[], partitions: readonly number[], action: string): Offsets {
  const found = partitions.map((partition) => replyFor(replies, partition, action));
  return new Map(found.filter(({ offset }) => offset >= 0).map((at) => [at.partition, at.offset]));
}

/** The first offsets at or after a time, which may be `EARLIEST` or `LATEST`. One attempt. */
export async function listOffsets(
  cluster: Cluster,
  topic: TopicMetadata,
  partitions: readonly number[],
  query: { time: number; committedOnly: boolean },
): Promise<Offsets> {
  const leaders = await cluster.byLeader(topic, partitions);
  const replies = await allFinished(
    leaders.map(([leader, led]) =>
      leader.send(listOffsetsRequest(leader.versions, topic.name, led, query)),
    ),
  );
  const action = `list the offsets of topic "${topic.name}"`;
  const offsets = offsetsIn(replies.flat(), partitions, action);
  // Every log has its two ends. Without them, a partition would pass for an empty one.
  if (query.time < 0 && offsets.size < partitions.length) {
    throw unavailable(`cannot ${action}: the broker gives none for some partitions`);
  }
  return offsets;
}

/**
 * For each partition that has had an election since the given leader epoch: the offset up to which
 * its log is still what it was then. After an unclean election, other records follow. One attempt.
 */
export async function unchangedUpTo(
  cluster: Cluster,
  topic: TopicMetadata,
  seen: readonly { readonly partition: number; readonly epoch?: number }[],
): Promise<Offsets> {
  const epochs = new Map<number, number>();
  for (const { partition, epoch = NO_EPOCH } of seen) {
    const present = topic.partitions[partition]?.epoch ?? NO_EPOCH;
    if (epoch !== NO_EPOCH && epoch < present) epochs.set(partition, epoch);
  }
  const asks = (await cluster.byLeader(topic, epochs.keys())).map(async ([leader, led]) => {
    const asked = led.map((each) => ({ ...each, epoch: epochs.get(each.partition)! }));
    const request = epochEndsRequest(topic.name, asked);
    if ((leader.versions.get(request.apiKey) ?? -1) < request.version) return [];
    const partitions = led.map(({ partition }) => partition);
    const action = `check the log of topic "${topic.name}"`;
    return [...offsetsIn(await leader.send(request), partitions, action)];
  });
  return new Map((await allFinished(asks)).flat());
}
