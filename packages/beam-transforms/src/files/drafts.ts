import { randomUUID } from "node:crypto";
import { closeSync, openSync, readSync, statSync } from "node:fs";
import { join } from "node:path";
import {
  type AvroFileWriter,
  createAvroFileEncoder,
  createAvroFileWriter,
  type FileEncoderOptions,
} from "@avro-bridge/core-codec/container";
import { AtomicFile } from "@avro-bridge/core-codec/internal/codec";
import { accessFile, infrastructureError } from "@avro-bridge/core-codec/internal/support";
import { type Destination, draftFolder } from "./output-names";

/** What every step of one write knows. */
export interface WritePlan {
  readonly destination: Destination;
  /** 16 random bytes in hex. They are the sync marker of all of this run's files. */
  readonly runId: string;
  readonly schema: string;
  readonly shards?: number;
  readonly fileOptions: Omit<FileEncoderOptions, "syncMarker">;
}

/**
 * A complete Avro file under a name of its own in the draft folder. It counts only once the runner
 * has passed this value on, which it does for one attempt of each bundle.
 */
export interface Draft {
  /** The shard that it is, or is a part of. */
  readonly key: number;
  readonly path: string;
  readonly size: number;
}

const COPY_BYTES = 1024 * 1024;

function newDraftPath({ destination, runId }: WritePlan): string {
  return join(draftFolder(destination, runId), randomUUID());
}

function draftAt(key: number, path: string): Draft {
  return { key, path, size: accessFile("read", path, () => statSync(path)).size };
}

function fileOptionsOf({ fileOptions, runId }: WritePlan): FileEncoderOptions {
  return { ...fileOptions, syncMarker: Buffer.from(runId, "hex") };
}

export class DraftWriter {
  private readonly path: string;
  private readonly writer: AvroFileWriter<unknown>;

  constructor(
    plan: WritePlan,
    private readonly key: number,
  ) {
    this.path = newDraftPath(plan);
    this.writer = createAvroFileWriter(this.path, plan.schema, fileOptionsOf(plan));
  }

  write(record: unknown): void {
    this.writer.write(record);
  }

  close(): Draft {
    this.writer.close();
    return draftAt(this.key, this.path);
  }
}

/**
 * Joins any number of drafts into one. They share a header and a sync marker, so their blocks are
 * copied as they are: no record is shuffled or decoded. The parts stay, in case of a retry.
 */
export function joinDrafts(plan: WritePlan, key: number, parts: readonly Draft[]): Draft {
  if (parts.length === 1) return parts[0]!;
  const header = createAvroFileEncoder(plan.schema, fileOptionsOf(plan)).end();
  const path = newDraftPath(plan);
  const joined = new AtomicFile(path);
  joined.append(header);
  for (const part of parts) {
    if (!isIntact(part)) throw lostDraft(part);
    for (const chunk of chunksOf(part, header.length)) joined.append(chunk);
  }
  joined.commit();
  return draftAt(key, path);
}

function* chunksOf(draft: Draft, start: number): Generator<Buffer, void> {
  const { path, size } = draft;
  const buffer = Buffer.allocUnsafe(Math.min(COPY_BYTES, size));
  const file = accessFile("read", path, () => openSync(path, "r"));
  try {
    for (let at = start; at < size;) {
      const length = accessFile("read", path, () => readSync(file, buffer, 0, buffer.length, at));
      if (length === 0) throw lostDraft(draft);
      at += length;
      yield buffer.subarray(0, length);
    }
  } finally {
    closeSync(file);
  }
}

export function isIntact({ path, size }: Draft): boolean {
  return accessFile("read", path, () => statSync(path, { throwIfNoEntry: false }))?.size === size;
}

export function lostDraft({ path }: Draft): Error {
  return infrastructureError(
    "FILE_NOT_FOUND",
    `${path}, which a worker wrote, is missing or has changed; every worker must see the same ` +
      "folder there, and no other job may write to the same path",
  );
}
