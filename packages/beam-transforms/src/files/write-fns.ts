import { randomInt } from "node:crypto";
import {
  type Bundle,
  type BundleHandler,
  PlainDoFn,
  registerDoFns,
} from "@avro-bridge/beam-runtime/internal";
import type { KV } from "apache-beam";
import { COUNTERS } from "../transforms/counters";
import { type Draft, DraftWriter, joinDrafts, type WritePlan } from "./drafts";
import { publishShards } from "./publish-shards";

/** Writes a bundle's records to one draft, or deals them out to one draft for each shard. */
export class WriteDraftsFn extends PlainDoFn<unknown, Draft, WritePlan> {
  protected open(plan: WritePlan, bundle: Bundle): BundleHandler<unknown, Draft> {
    const encoded = bundle.counter(COUNTERS.encoded);
    const { shards = 1 } = plan;
    const writers: (DraftWriter | undefined)[] = [];
    // If every bundle began with the first shard, small bundles would fill only that one.
    let shard = randomInt(shards);
    return {
      process(record) {
        shard = (shard + 1) % shards;
        (writers[shard] ??= new DraftWriter(plan, shard)).write(record);
        encoded.count++;
      },
      finish: () => writers.flatMap((writer) => writer?.close() ?? []),
    };
  }
}

type ShardParts = KV<number, Iterable<Draft>>;

export class JoinDraftsFn extends PlainDoFn<ShardParts, Draft, WritePlan> {
  protected open(plan: WritePlan): BundleHandler<ShardParts, Draft> {
    return { process: ({ key, value }) => [joinDrafts(plan, key, [...value])] };
  }
}

/** An element of the one group that holds all drafts. */
export interface Gathered {
  readonly key: "all";
  readonly draft?: Draft;
}

export class GatherDraftFn extends PlainDoFn<Draft, Gathered, null> {
  protected open(): BundleHandler<Draft, Gathered> {
    return { process: (draft) => [{ key: "all", draft }] };
  }
}

/** Makes the group exist when there are no drafts, so that an empty input is published too. */
export class SeedGroupFn extends PlainDoFn<unknown, Gathered, null> {
  protected open(): BundleHandler<unknown, Gathered> {
    return { process: () => [{ key: "all" }] };
  }
}

type AllDrafts = KV<"all", Iterable<Gathered>>;

export class PublishFn extends PlainDoFn<AllDrafts, string, WritePlan> {
  protected open(plan: WritePlan): BundleHandler<AllDrafts, string> {
    return {
      process({ value }) {
        const drafts = [...value].flatMap(({ draft }) => draft ?? []);
        return publishShards(plan, drafts);
      },
    };
  }
}

registerDoFns("@avro-bridge/beam-transforms", {
  WriteDraftsFn,
  JoinDraftsFn,
  GatherDraftFn,
  SeedGroupFn,
  PublishFn,
});
