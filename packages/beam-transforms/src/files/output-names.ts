import { statSync } from "node:fs";
import { basename, dirname, join, resolve, sep } from "node:path";
import { accessFile } from "@avro-bridge/core-codec/internal/support";

/** Where a write's files go: `<folder>/<stem>-00000-of-00003.avro`. */
export interface Destination {
  /** Absolute, as workers have other working folders. */
  readonly folder: string;
  readonly stem: string;
}

export function destinationOf(path: string): Destination {
  const existing = accessFile("write", path, () => statSync(path, { throwIfNoEntry: false }));
  if (path.endsWith("/") || path.endsWith(sep) || existing?.isDirectory()) {
    return { folder: resolve(path), stem: "part" };
  }
  return { folder: dirname(resolve(path)), stem: basename(path).replace(/(?<=.)\.avro$/, "") };
}

export function shardPath({ folder, stem }: Destination, index: number, total: number): string {
  const padded = (number: number): string => String(number).padStart(5, "0");
  return join(folder, `${stem}-${padded(index)}-of-${padded(total)}.avro`);
}

/** Beside the shards, so that a rename is atomic; hidden, so that globs pass over it. */
export function draftFolder({ folder, stem }: Destination, runId: string): string {
  return join(folder, `.${stem}-draft-${runId}`);
}

/** Whether a name in the folder is that of a shard of any run. */
export function isShardName({ stem }: Destination, name: string): boolean {
  return /^(.*)-\d{5,}-of-\d{5,}\.avro$/s.exec(name)?.[1] === stem;
}

/** Whether a name in the folder is that of the draft folder of any run. */
export function isDraftFolderName({ stem }: Destination, name: string): boolean {
  return /^\.(.*)-draft-[\da-f]{32}$/s.exec(name)?.[1] === stem;
}
