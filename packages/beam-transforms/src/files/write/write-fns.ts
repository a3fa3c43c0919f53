// The steps of a bounded write: drafts, which are joined into shards and then published together.
import {
  type Bundle,
  type BundleHandler,
  PlainDoFn,
  registerDoFns,
} from "@avro-bridge/beam-runtime/internal";
import type { KV, Window } from "apache-beam";
import { type Draft, DraftWriter, joinDrafts, type Shard } from "./drafts";
import { publishShards } from "./publish-shards";
import { type FileSet, RecordDealer } from "./record-dealer";
import { encodersOf, type WritePlan } from "./write-plan";

/** Beyond either bound a draft is closed early. Each open one also holds up to a block. */
const MAX_OPEN_DRAFTS = 2000;
const MAX_HELD_BYTES = 128 * 1024 * 1024;

/** Writes a bundle's records to one draft for each shard that they go to. */
export class WriteDraftsFn extends PlainDoFn<unknown, unknown, WritePlan> {
  protected open(plan: WritePlan, bundle: Bundle): BundleHandler<unknown, unknown> {
    const newEncoder = encodersOf(plan);
    const bySet = new Map<FileSet, (DraftWriter | undefined)[]>();
    const open = new Map<DraftWriter, { set: FileSet; index: number }>();
    const closed: [unknown, Window][] = [];

    function close(writer: DraftWriter): void {
      const { set, index } = open.get(writer)!;
      closed.push([dealer.tagged(writer.close()), set.window]);
      open.delete(writer);
      bySet.get(set)![index] = undefined;
    }

    function boundMemory(): void {
      const writers = [...open.keys()];
      if (writers.reduce((sum, { heldBytes }) => sum + heldBytes, 0) <= MAX_HELD_BYTES) return;
      close(writers.reduce((a, b) => (a.heldBytes > b.heldBytes ? a : b)));
    }

    const dealer = new RecordDealer(plan, bundle, (set, index, record) => {
      const writers = bySet.get(set) ?? bySet.set(set, []).get(set)!;
      const writer =
        writers[index] ?? new DraftWriter(plan, { set: set.name, index }, newEncoder());
      const endedBlock = writer.write(record);
      // Only now, so that a record that does not fit leaves no empty file.
      if (!writers[index]) open.set((writers[index] = writer), { set, index });
      if (open.size > MAX_OPEN_DRAFTS) close(open.keys().next().value!);
      if (endedBlock) boundMemory();
    });

    /** S3 keeps, and charges for, the parts of an upload that nobody ends. */
    function giveUp(error: unknown): never {
      for (const writer of open.keys()) writer.discard();
      throw error;
    }

    return {
      process(record) {
        try {
          return dealer.process(record);
        } catch (error) {
          return giveUp(error);
        }
      },
      finishInWindows() {
        try {
          for (const writer of open.keys()) close(writer);
          return closed;
        } catch (error) {
          return giveUp(error);
        }
      },
    };
  }
}

type ShardParts = KV<Shard, Iterable<Draft>>;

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
