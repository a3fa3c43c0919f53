// Loaded on the I/O thread, as a transform's `expand` cannot await.
import { clusterFor } from "../client/cluster";
import { committedOffsets } from "../client/group-offsets";
import { checkSource, type Plan, planRanges } from "../read/plan-ranges";
import type { ReadRequest } from "../read/read-options";

/** Where a stream starts without a savepoint: at its group's offsets if it has any, else at `from`. */
export async function planStream(request: ReadRequest, group: string | undefined): Promise<Plan> {
  const [found] = await checkSource(request);
  if (group === undefined) return planRanges(request);
  const cluster = clusterFor(request.kafka);
  const known = await cluster.retrying(() =>
    committedOffsets(cluster, group, request.topic, found!.partitions),
  );
  return planRanges(known.length > 0 ? { ...request, from: { kind: "group", group } } : request);
}
