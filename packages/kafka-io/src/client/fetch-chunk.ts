import { infrastructureError } from "@avro-bridge/core-codec/internal/support";
import type { KafkaConfig } from "../config/kafka-config";
import { fetchRequest } from "../protocol/fetch-request";
import type { TopicMetadata } from "../protocol/metadata-request";
import { EARLIEST } from "../protocol/offset-requests";
import { NO_EPOCH } from "../protocol/request";
import type { OffsetRange } from "../records/kafka-message";
import { type Chunk, readableBatches } from "../records/readable-batches";
import { type Cluster, clusterFor } from "./cluster";
import { errorName, replyFor, unavailable } from "./failures";
import { listOffsets, unchangedUpTo } from "./offsets";

/** A range, and how to read it. Checkpoints hold these, so what is added must be optional. */
export interface RangeToRead extends OffsetRange {
  /** Whether to leave out the records of aborted transactions. */
  readonly committedOnly: boolean;
  /** Whether to pass over what retention has removed. */
  readonly skipRemoved?: boolean;
  /** With `epoch`, the log in which the offsets were chosen. */
  readonly topicId?: string;
  readonly epoch?: number;
}

const actionOf = ({ topic, start }: OffsetRange): string =>
  `read topic "${topic}" from offset ${start}`;

/** Fetches the start of a range that is not empty. The chunk always moves on by some offsets. */
export function fetchChunk(config: KafkaConfig, range: RangeToRead): Promise<Chunk> {
  const cluster = clusterFor(config);
  const { partition, start, end } = range;
  const action = actionOf(range);
  return cluster.retrying(async () => {
    const topic = await unchangedTopic(cluster, range);
    const leader = await cluster.leaderOf(topic, partition);
    const { epoch } = topic.partitions[partition]!;
    const { partitions } = await leader.send(fetchRequest(leader.versions, range, epoch));
    if (range.skipRemoved && errorName(partitions[0]?.error ?? 0) === "OFFSET_OUT_OF_RANGE") {
      const next = Math.min(await firstOffset(cluster, topic, partition), end);
      if (next > start) return { batches: new Uint8Array(), next, skipped: true };
    }
    const chunk = readableBatches(replyFor(partitions, partition, action), range);
    if (chunk.next > start) return chunk;
    // A new leader or tiered storage can be behind for a while, so this is never taken for the end.
    throw unavailable(
      `cannot ${action} (partition ${partition}): the broker sends nothing, though the range ends at ${end}`,
    );
  });
}

export async function firstOffset(
  cluster: Cluster,
  topic: TopicMetadata,
  partition: number,
): Promise<number> {
  const query = { time: EARLIEST, committedOnly: false };
  return (await listOffsets(cluster, topic, [partition], query)).get(partition)!;
}

/** The topic of a range. It throws `LOG_CHANGED` if the offsets now stand for other records. */
export async function unchangedTopic(cluster: Cluster, range: RangeToRead): Promise<TopicMetadata> {
  const { partition, topicId, epoch = NO_EPOCH } = range;
  const isAnother = ({ id }: TopicMetadata): boolean => !!id && !!topicId && id !== topicId;
  const isBehind = ({ partitions }: TopicMetadata): boolean => {
    const known = partitions[partition]?.epoch;
    return known === undefined || (known !== NO_EPOCH && known < epoch);
  };
  const failure = (problem: string): string =>
    `cannot ${actionOf(range)} (partition ${partition}): ${problem}`;

  let topic = await cluster.topic(range.topic);
  if (isAnother(topic) || isBehind(topic))
    topic = await cluster.topic(range.topic, { fresh: true });
  if (isAnother(topic)) {
    const problem = "the topic was deleted and made again after the read began";
    throw infrastructureError("LOG_CHANGED", failure(problem));
  }
  if (isBehind(topic)) throw unavailable(failure("the broker does not know its latest leader"));
  const intact = (await unchangedUpTo(cluster, topic, [range])).get(partition) ?? Infinity;
  if (intact >= range.end) return topic;
  const problem = `an unclean election has cut the log back to offset ${intact} since the read began`;
  throw infrastructureError("LOG_CHANGED", failure(problem));
}
