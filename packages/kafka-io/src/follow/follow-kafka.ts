import { setTimeout as sleep } from "node:timers/promises";
import { runPipeline } from "@avro-bridge/beam-transforms";
import { checkOptions, invalidOption, kindOf } from "@avro-bridge/core-codec/internal/support";
import type { PCollection, Root } from "apache-beam";
import { clusterFor } from "../client/cluster";
import { commitOffsets, committedOffsets } from "../client/offsets";
import { checkSource, planRanges, warnAbout } from "../read/plan-ranges";
import { type Position, positionOf, readSourceOptions, type Source } from "../read/read-options";
import type { KafkaMessage, OffsetRange } from "../records/kafka-message";
import { readRanges } from "../transforms/read-ranges";
import { followOptionRules, type FollowKafkaOptions } from "./follow-options";

const OWNER = "followKafka";
const LATEST: Position = { kind: "latest" };
/** A broker forgets the offsets of a group without members some days after the last commit. */
const RENEW_MS = 60_000;

/**
 * Follows a topic on any runner: runs a bounded pipeline on what is new, commits the group's
 * offsets once it has succeeded, and repeats. Delivery is **at least once**: a round that fails or
 * is killed is read again at the next start. Each partition is read in order. Windows and
 * aggregates do not reach across rounds.
 *
 * @param build Adds the steps of one round to the messages that it has read.
 * @returns Resolves after `signal` aborts; rejects when a round fails.
 */
export async function followKafka(
  options: FollowKafkaOptions,
  build: (messages: PCollection<KafkaMessage>, root: Root) => unknown,
): Promise<void> {
  checkOptions(OWNER, options, followOptionRules);
  if (typeof build !== "function") {
    throw invalidOption(OWNER, `expected a function to build the pipeline, found ${kindOf(build)}`);
  }
  const { group, from = "earliest", signal, pollIntervalMs = 1000 } = options;
  const { offsetsPerRound = 100_000 } = options;
  const source = readSourceOptions(OWNER, options);
  const partitions = await checkSource(source);
  if (from !== "earliest") await placeNewGroup(source, partitions, group, positionOf(OWNER, from));

  let committedAt = -Infinity;
  const commitRound = async (ranges: readonly OffsetRange[]): Promise<void> => {
    await commit(source, group, ranges, "end");
    committedAt = performance.now();
  };
  while (!signal?.aborted) {
    const plan = await planRanges({ ...source, from: { kind: "group", group }, to: LATEST });
    const covered = plan.ranges.map((range) => ({
      ...range,
      end: Math.min(range.end, range.start + offsetsPerRound),
    }));
    const ranges = covered.filter(({ start, end }) => start < end);
    if (ranges.length === 0) {
      if (performance.now() - committedAt > RENEW_MS) await commitRound(covered);
      await sleep(pollIntervalMs, undefined, { signal }).catch(() => {}); // rejects on abort
      continue;
    }
    const { counters } = await runPipeline(async (root) => {
      await build(readRanges(root, source.kafka, ranges, Infinity), root);
    }, options.run);
    await commitRound(covered);
    await options.onRound?.({
      ranges: ranges.map(({ partition, start, end }) => ({
        partition,
        start: BigInt(start),
        end: BigInt(end),
      })),
      counters,
    });
  }
}

/** The start is committed at once: else a crash in the first round would move "latest" on. */
async function placeNewGroup(
  source: Source,
  partitions: readonly number[],
  group: string,
  from: Position,
): Promise<void> {
  const known = await committedOffsets(clusterFor(source.kafka), group, source.topic, partitions);
  if (known.size > 0) return;
  const plan = await planRanges({ ...source, from, to: LATEST });
  warnAbout(plan);
  await commit(source, group, plan.ranges, "start");
}

function commit(
  { kafka, topic }: Source,
  group: string,
  ranges: readonly OffsetRange[],
  edge: "start" | "end",
): Promise<void> {
  const offsets = new Map(ranges.map((range) => [range.partition, range[edge]]));
  return commitOffsets(clusterFor(kafka), group, topic, offsets);
}
