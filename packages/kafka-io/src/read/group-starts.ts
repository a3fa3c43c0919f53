import type { Cluster } from "../client/cluster";
import { committedOffsets, type PendingRound } from "../client/group-offsets";
import { unchangedUpTo } from "../client/offsets";
import type { TopicMetadata } from "../protocol/metadata-request";

/** Where a group goes on in one partition. */
interface GroupStart {
  /** `undefined` for the beginning. */
  readonly offset?: number;
  /** Says why that is not the offset which it committed. */
  readonly warning?: string;
  readonly round?: PendingRound;
}

export const madeAgainWarning = (topic: string): string =>
  `topic "${topic}" was deleted and made again; the new one is read from its beginning`;

/** A group's offsets, taken back where they stand for records that the log no longer has. */
export async function groupStarts(
  cluster: Cluster,
  group: string,
  topic: TopicMetadata,
  partitions: readonly number[],
): Promise<ReadonlyMap<number, GroupStart>> {
  const starts = new Map<number, GroupStart>();
  const committed = await committedOffsets(cluster, group, topic.name, partitions);
  const current = committed.filter(({ partition, topicId }) => {
    const isOfAnother = !!topicId && !!topic.id && topicId !== topic.id;
    if (isOfAnother) starts.set(partition, { warning: madeAgainWarning(topic.name) });
    return !isOfAnother;
  });
  const unchanged = await unchangedUpTo(cluster, topic, current);
  for (const { partition, offset, round } of current) {
    const intact = unchanged.get(partition) ?? Infinity;
    if (intact >= offset) {
      starts.set(partition, { offset, round: round && round.end <= intact ? round : undefined });
      continue;
    }
    const warning = `an unclean election has cut topic "${topic.name}", partition ${partition}, back to offset ${intact}; group "${group}" was at ${offset}, and goes back to read what has been written since`;
    starts.set(partition, { offset: intact, warning });
  }
  return starts;
}
