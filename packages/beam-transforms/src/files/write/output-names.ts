import { statSync } from "node:fs";
import { basename, dirname, resolve, sep } from "node:path";
import {
  accessFile,
  configurationError,
  dataError,
  invalidOption,
  kindOf,
} from "@avro-bridge/core-codec/internal/support";
import type { IntervalWindow } from "apache-beam";
import { isSameStore, type Location, type StoreSpec } from "../storage/locate";
import { openStore } from "../storage/open-store";

/** Where a write's files go: `<folder><stem>-00000-of-00003.avro`. */
export interface OutputPath {
  readonly store: StoreSpec;
  /** Absolute, as workers have other working folders. */
  readonly folder: string;
  readonly stem: string;
}

/** The time that a window covers. */
export interface TimeSpan {
  /** Its first moment. */
  readonly start: Date;
  /** The first moment after it. */
  readonly end: Date;
}

export function outputPathOf({ store, key }: Location): OutputPath {
  const { folder, name } = store.kind === "disk" ? splitDiskPath(key) : splitKey(key);
  return { store, folder, stem: name.replace(/(?<=.)\.avro$/, "") || "part" };
}

/** A key's folder, and its name in it. */
export function splitKey(key: string): { folder: string; name: string } {
  const cut = key.lastIndexOf("/") + 1;
  return { folder: key.slice(0, cut), name: key.slice(cut) };
}

function splitDiskPath(path: string): { folder: string; name: string } {
  const existing = accessFile("write", path, () => statSync(path, { throwIfNoEntry: false }));
  const isFolder = path.endsWith("/") || path.endsWith(sep) || existing?.isDirectory();
  const folder = isFolder ? resolve(path) : dirname(resolve(path));
  return { folder: folder.replace(/\/?$/, "/"), name: isFolder ? "" : basename(path) };
}

/** Follows a stem, and precedes `.avro`. */
export function shardLabel(index: number, total: number): string {
  const padded = (number: number): string => String(number).padStart(5, "0");
  return `-${padded(index)}-of-${padded(total)}`;
}

/** Whether a name is that of a shard of any run with this stem. */
export function isShardName(stem: string, name: string): boolean {
  return /^(.*)-\d{5,}-of-\d{5,}\.avro$/s.exec(name)?.[1] === stem;
}

/** Beside the shards, so that a rename is atomic; hidden, so that globs pass over it. */
export function draftFolder({ folder, stem }: OutputPath, runId: string): string {
  return `${folder}.${stem}-draft-${runId}/`;
}

/** Whether a name is that of the draft folder of any run with this stem. */
export function isDraftFolderName(stem: string, name: string): boolean {
  return /^\.(.*)-draft-[\da-f]{32}$/s.exec(name)?.[1] === stem;
}

export function timeSpanOf({ start, end }: IntervalWindow): TimeSpan {
  const span = { start: new Date(start.toNumber()), end: new Date(end.toNumber()) };
  if (!Number.isNaN(span.start.getTime() + span.end.getTime())) return span;
  throw configurationError(
    "INVALID_OPTION",
    "WriteToAvroFiles: a window lies beyond all dates; give the records timestamps before windowInto",
  );
}

/** `-20261221T030000Z-20261221T040000Z`, without the colons that Hadoop and Windows refuse. */
export function windowLabel({ start, end }: TimeSpan): string {
  const compact = (time: Date): string => time.toISOString().replace(/(?<!^)[-:]|\.000/g, "");
  return `-${compact(start)}-${compact(end)}`;
}

const MAX_NAME_BYTES = 255;

/** What the `folder` function gave, with a `/` at the end unless it is empty. */
export function checkSubfolder(given: unknown): string {
  if (typeof given !== "string") {
    throw dataError("INVALID_VALUE", `"folder" must give a string, but gave ${kindOf(given)}`);
  }
  if (given === "") return "";
  // It comes from a record, so it may not leave the output's folder, or hide from its readers.
  const names = given.replace(/\/$/, "").split("/");
  const isBad = (name: string): boolean =>
    /^(\.|_temporary$|$)|[\p{Cc}\p{Cs}\\]/u.test(name) || Buffer.byteLength(name) > MAX_NAME_BYTES;
  if (!names.some(isBad)) return `${names.join("/")}/`;
  throw dataError(
    "INVALID_VALUE",
    '"folder" gave a path in which a name is empty, starts with a dot, is "_temporary", ' +
      `has over ${MAX_NAME_BYTES} bytes, or holds a backslash or a control character`,
  );
}

interface Claim extends OutputPath {
  /** Whether its files may be in any folder below. */
  readonly deep: boolean;
}

const claims = new WeakMap<object, Claim[]>();

/** Refuses a second write of one pipeline to one path, as each would remove the other's files. */
export function claimPath(owner: string, pipeline: object, path: OutputPath, deep: boolean): void {
  const store = openStore(path.store);
  const claim = { ...path, deep, folder: store.realKey(path.folder).replace(/(?<=[^/])$/, "/") };
  const covers = (outer: Claim, inner: Claim): boolean =>
    outer.deep ? inner.folder.startsWith(outer.folder) : inner.folder === outer.folder;
  const others = claims.get(pipeline) ?? [];
  for (const other of others) {
    if (other.stem !== claim.stem || !isSameStore(other.store, claim.store)) continue;
    if (!covers(other, claim) && !covers(claim, other)) continue;
    throw invalidOption(
      owner,
      `this pipeline already writes to ${store.nameOf(path.folder + path.stem)}, and one write ` +
        "would replace the other; give each a path of its own, or flatten the collections into one",
    );
  }
  claims.set(pipeline, [...others, claim]);
}
