import { configurationError, infrastructureError } from "@avro-bridge/core-codec/internal/support";
import { clusterFor, firstContactMs } from "../client/cluster";
import type { RangeToRead } from "../client/fetch-chunk";
import { committedOffsets, listOffsets, type Offsets } from "../client/offsets";
import { EARLIEST, LATEST } from "../protocol/offset-requests";
import type { Position, ReadRequest, Source } from "./read-options";

/** The offsets that a read covers, fixed once so that every attempt reads the same records. */
export interface Plan {
  /** One for each partition, empty ones included. */
  readonly ranges: readonly RangeToRead[];
  /** For the user to see. */
  readonly warning?: string;
}

/** Fails soon unless the topic and partitions exist and their leaders answer. */
export async function checkSource(source: Source): Promise<readonly number[]> {
  return partitionsOf(source, firstContactMs(clusterFor(source.kafka)));
}

function partitionsOf(source: Source, retryForMs?: number): Promise<readonly number[]> {
  const cluster = clusterFor(source.kafka);
  const { topic } = source;
  return cluster.retrying(async () => {
    const leaders = await cluster.leadersOf(topic, { fresh: true });
    const partitions = source.partitions ?? [...leaders.keys()];
    const unknown = partitions.find((partition) => partition >= leaders.length);
    if (unknown !== undefined) {
      const problem = `topic "${topic}" has partitions 0 to ${leaders.length - 1}, not ${unknown}`;
      throw configurationError("INVALID_OPTION", problem);
    }
    await cluster.byLeader(topic, partitions);
    return partitions;
  }, retryForMs);
}

export async function planRanges(request: ReadRequest): Promise<Plan> {
  const { topic, committedOnly, from, to } = request;
  const cluster = clusterFor(request.kafka);
  const partitions = await partitionsOf(request);
  const list = (time: number, committed = committedOnly): Promise<Offsets> =>
    cluster.retrying(() =>
      listOffsets(cluster, topic, partitions, { time, committedOnly: committed }),
    );
  // A group's offsets come first, so that they cannot have moved past the end that we see.
  const committed =
    from.kind === "group" ? await committedOffsets(cluster, from.group, topic, partitions) : [];
  const first = await list(EARLIEST);
  const last = await list(LATEST);
  const written = committedOnly ? await list(LATEST, false) : last;

  async function resolve(position: Position, name: string): Promise<Offsets> {
    if (position.kind === "offsets") return givenOffsets(position.offsets, name, partitions);
    if (position.kind === "group") return new Map([...first, ...committed]);
    if (position.kind !== "time") return position.kind === "earliest" ? first : last;
    const found = await list(position.time);
    return new Map([...last].map(([at, end]) => [at, Math.min(found.get(at) ?? end, end)]));
  }
  const [starts, ends] = [await resolve(from, "from"), await resolve(to, "to")];

  const ranges = partitions.map((partition) => {
    const [start, end] = [starts.get(partition)!, ends.get(partition)!];
    const outOfRange = (problem: string): Error =>
      infrastructureError(
        "OFFSET_OUT_OF_RANGE",
        `cannot read topic "${topic}", partition ${partition}: ${problem}`,
      );
    const origin = from.kind === "group" ? `group "${from.group}" is at` : "the read starts at";
    if (start < first.get(partition)!) {
      throw outOfRange(
        `${origin} offset ${start}, but retention has removed all before ${first.get(partition)}`,
      );
    }
    if (start > written.get(partition)!) {
      throw outOfRange(`${origin} offset ${start}, past the end at ${written.get(partition)}`);
    }
    if (end > last.get(partition)!) {
      throw outOfRange(`"to" is offset ${end}, past the end at ${last.get(partition)}`);
    }
    if (end < start && to.kind === "offsets") {
      throw outOfRange(`${origin} offset ${start}, after "to" at ${end}`);
    }
    return { topic, partition, start, end: Math.max(start, end), committedOnly };
  });
  return { ranges, warning: from.kind === "time" ? retentionWarning(ranges, first) : undefined };
}

function givenOffsets(offsets: Offsets, name: string, partitions: readonly number[]): Offsets {
  const missing = partitions.find((partition) => !offsets.has(partition));
  const extra = [...offsets.keys()].find((partition) => !partitions.includes(partition));
  if (missing === undefined && extra === undefined) return offsets;
  throw configurationError(
    "INVALID_OPTION",
    missing === undefined
      ? `"${name}" has an offset for partition ${extra}, which is not read`
      : `"${name}" has no offset for partition ${missing}; give one, or leave it out of "partitions"`,
  );
}

/** Kafka does not keep the times of removed records, so this cannot be known for sure. */
function retentionWarning(ranges: readonly RangeToRead[], first: Offsets): string | undefined {
  const cut = ranges.filter(({ partition, start }) => start > 0 && start === first.get(partition));
  if (cut.length === 0) return undefined;
  const partitions = cut.map(({ partition }) => partition).join(", ");
  return `topic "${cut[0]!.topic}" keeps nothing older than "from" in partition ${partitions}: retention may have removed records written since then`;
}

export function warnAbout({ warning }: Plan): void {
  if (warning) process.emitWarning(warning, "AvroBridgeWarning");
}
