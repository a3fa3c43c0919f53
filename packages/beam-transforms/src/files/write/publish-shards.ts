import { openHeader, syncMarkerOf } from "../read/read-fns";
import { openStore } from "../storage/open-store";
import type { Store } from "../storage/store";
import { type Draft, findDraft, joinDrafts, lostDraft } from "./drafts";
import { isDraftFolderName, isShardName, shardLabel, splitKey } from "./output-names";
import { workerOptions, type WritePlan } from "./write-plan";

/**
 * Replaces the shards of any earlier run with this run's drafts, and gives their paths. It may be
 * interrupted at any point and run again, and old and new shards are never there together.
 */
export function publishShards(plan: WritePlan, drafts: readonly Draft[]): string[] {
  const { folder, stem } = plan.path;
  const store = openStore(plan.path.store);
  const sets = bySet(plan, drafts);
  const shards = [...sets].flatMap(([set, ofSet]) =>
    inShardOrder(plan, set, ofSet).map((draft, index, all) => ({
      draft,
      to: `${folder}${set}${shardLabel(index, all.length)}.avro`,
      file: findDraft(plan, draft),
    })),
  );

  // Nothing old is removed until all that is new is known to be there.
  for (const { draft, to, file } of shards) {
    if (!file && !wasMovedTo(to, draft, plan)) throw lostDraft(plan, draft);
  }
  const waiting = shards.flatMap(({ file, to }) => (file ? { file, to } : []));
  const old = new Set([...sets.keys()].flatMap((set) => shardsOf(store, folder + set)));
  for (const { file, to } of shards) if (!file) old.delete(to);
  // One old shard is replaced in a single step, so an output of one file is never missing.
  const first = waiting.splice(0, 1);
  for (const { to } of first) old.delete(to);
  if (old.size > 0 && plan.path.store.kind !== "disk") tryMoving(plan, store);
  store.remove([...old]);
  store.move(first);
  store.move(waiting);
  for (const { name } of store.list(folder, `.${stem}-draft-`)) {
    if (isDraftFolderName(stem, name)) store.removeFolder(`${folder}${name}/`);
  }
  return shards.map(({ to }) => store.nameOf(to));
}

function bySet({ path, emptyFiles }: WritePlan, drafts: readonly Draft[]): Map<string, Draft[]> {
  const sets = new Map<string, Draft[]>(emptyFiles ? [[path.stem, []]] : []);
  // The same order on every attempt.
  for (const draft of drafts.toSorted((a, b) => (a.path < b.path ? -1 : 1))) {
    const { set } = draft.key;
    (sets.get(set) ?? sets.set(set, []).get(set)!).push(draft);
  }
  return sets;
}

/** A shard that got no records is a file with none. */
function inShardOrder(plan: WritePlan, set: string, drafts: Draft[]): Draft[] {
  if (plan.shards === undefined && drafts.length > 0) return drafts;
  const byIndex = new Map(drafts.map((draft) => [draft.key.index, draft]));
  const length = plan.shards ?? 1;
  return Array.from(
    { length },
    (_, index) => byIndex.get(index) ?? joinDrafts(plan, { set, index }, []),
  );
}

/** The keys of any run's shards that start with `base`. */
function shardsOf(store: Store, base: string): string[] {
  const { folder, name: stem } = splitKey(base);
  return store
    .list(folder, `${stem}-`)
    .flatMap(({ name }) => (isShardName(stem, name) ? folder + name : []));
}

/** Whether an earlier attempt has already given the draft this name. */
function wasMovedTo(path: string, draft: Draft, plan: WritePlan): boolean {
  const file = findDraft(plan, { ...draft, path });
  if (!file) return false;
  const source = openStore(plan.path.store).open(file, { start: 0, end: 0 });
  const { limits } = workerOptions(plan.options);
  return syncMarkerOf(openHeader(source, { limits })) === plan.runId;
}

/** A login that may write but not copy must fail while the earlier output is still there. */
function tryMoving(plan: WritePlan, store: Store): void {
  const { path, size } = joinDrafts(plan, { set: "", index: 0 }, []);
  store.move([{ file: { key: path, size }, to: `${path}-copy` }]);
}
