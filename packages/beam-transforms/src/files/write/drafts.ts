import { randomUUID } from "node:crypto";
import type { AvroFileEncoder } from "@avro-bridge/core-codec/container";
import { infrastructureError } from "@avro-bridge/core-codec/internal/support";
import { openStore } from "../storage/open-store";
import { chunksOf, type NewFile, type StoredFile, writeFile } from "../storage/store";
import { draftFolder } from "./output-names";
import { encodersOf, type WritePlan } from "./write-plan";

/** One of the files that are to be published. */
export interface Shard {
  /** The name of its `FileSet`. */
  readonly set: string;
  readonly index: number;
}

/**
 * A complete Avro file under a name of its own in the draft folder. It counts only once the runner
 * has passed this value on, which it does for one attempt of each bundle.
 */
export interface Draft {
  /** The shard that it is, or is a part of. */
  readonly key: Shard;
  readonly path: string;
  readonly size: number;
}

function newDraftPath({ path, runId }: WritePlan): string {
  return draftFolder(path, runId) + randomUUID();
}

export class DraftWriter {
  private readonly path: string;
  private file: NewFile | undefined;
  private size = 0;

  constructor(
    private readonly plan: WritePlan,
    private readonly key: Shard,
    private readonly encoder: AvroFileEncoder<unknown> = encodersOf(plan)(),
  ) {
    this.path = newDraftPath(plan);
  }

  /** How much of it waits in memory to be sent to a store. */
  get heldBytes(): number {
    return this.file?.heldBytes ?? 0;
  }

  /** True if the record completed a block. */
  write(record: unknown): boolean {
    const block = this.encoder.write(record);
    if (block) this.append(block);
    return block !== undefined;
  }

  close(): Draft {
    this.append(this.encoder.end()).commit();
    return { key: this.key, path: this.path, size: this.size };
  }

  discard(): void {
    this.file?.discard();
  }

  private append(bytes: Buffer): NewFile {
    this.file ??= openStore(this.plan.path.store).create(this.path);
    this.file.append(bytes);
    this.size += bytes.length;
    return this.file;
  }
}

/**
 * Joins any number of drafts into one. They share a header and a sync marker, so their blocks are
 * copied as they are: no record is shuffled or decoded. The parts stay, in case of a retry.
 */
export function joinDrafts(plan: WritePlan, key: Shard, parts: readonly Draft[]): Draft {
  if (parts.length === 1) return parts[0]!;
  const store = openStore(plan.path.store);
  const header = encodersOf(plan)().end();
  function* chunks(): Generator<Buffer, void> {
    yield header;
    for (const part of parts) {
      const file = findDraft(plan, part);
      if (!file) throw lostDraft(plan, part);
      yield* chunksOf(store, file, header.length);
    }
  }
  const path = newDraftPath(plan);
  writeFile(store, path, chunks());
  return {
    key,
    path,
    size: parts.reduce((sum, { size }) => sum + size - header.length, header.length),
  };
}

/** The draft's file, if it is there and whole. */
export function findDraft(plan: WritePlan, { path, size }: Draft): StoredFile | undefined {
  const file = openStore(plan.path.store).stat(path);
  return file?.size === size ? file : undefined;
}

export function lostDraft(plan: WritePlan, { path }: Draft): Error {
  return infrastructureError(
    "FILE_NOT_FOUND",
    `${openStore(plan.path.store).nameOf(path)}, which a worker wrote, is missing or has changed; ` +
      "every worker must see the same folder there, and no other job may write to the same path",
  );
}
