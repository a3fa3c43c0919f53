import { readdirSync, renameSync, rmSync } from "node:fs";
import { join } from "node:path";
import { openAvroFile } from "@avro-bridge/core-codec/container";
import { accessFile } from "@avro-bridge/core-codec/internal/support";
import { type Draft, isIntact, joinDrafts, lostDraft, type WritePlan } from "./drafts";
import { isDraftFolderName, isShardName, shardPath } from "./output-names";

/**
 * Replaces the shards of any earlier run with this run's drafts, and gives their paths. It may be
 * interrupted at any point and run again, and old and new shards are never there together.
 */
export function publishShards(plan: WritePlan, drafts: readonly Draft[]): string[] {
  const { destination } = plan;
  const { folder } = destination;
  const shards = inShardOrder(plan, drafts).map((draft, index, all) => ({
    draft,
    path: shardPath(destination, index, all.length),
    waiting: isIntact(draft),
  }));

  // Nothing old is removed until all that is new is known to be there.
  const published = shards.filter(({ waiting }) => !waiting);
  for (const { draft, path } of published) {
    if (!wasMovedTo(path, draft, plan)) throw lostDraft(draft);
  }
  const keep = new Set(published.map(({ path }) => path));
  const names = accessFile("list", folder, () => readdirSync(folder));
  for (const name of names) {
    if (isShardName(destination, name) && !keep.has(join(folder, name))) remove(join(folder, name));
  }
  for (const { draft, path, waiting } of shards) {
    if (waiting) accessFile("write", path, () => renameSync(draft.path, path));
  }
  for (const name of names) {
    if (isDraftFolderName(destination, name)) remove(join(folder, name), { recursive: true });
  }
  return shards.map(({ path }) => path);
}

/** The same order on every attempt. A shard that got no records is a file with none. */
function inShardOrder(plan: WritePlan, drafts: readonly Draft[]): Draft[] {
  if (plan.shards === undefined && drafts.length > 0) {
    return drafts.toSorted((a, b) => (a.path < b.path ? -1 : 1));
  }
  const byShard = new Map(drafts.map((draft) => [draft.key, draft]));
  const length = plan.shards ?? 1;
  return Array.from({ length }, (_, key) => byShard.get(key) ?? joinDrafts(plan, key, []));
}

/** Whether an earlier attempt has already given the draft this name. */
function wasMovedTo(path: string, draft: Draft, { runId, fileOptions }: WritePlan): boolean {
  if (!isIntact({ ...draft, path })) return false;
  return openAvroFile(path, { limits: fileOptions.limits }).syncMarker.toString("hex") === runId;
}

function remove(path: string, options?: { recursive: boolean }): void {
  accessFile("remove", path, () => rmSync(path, { force: true, ...options }));
}
