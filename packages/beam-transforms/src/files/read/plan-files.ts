import type { DecoderOptions } from "@avro-bridge/core-codec";
import { readRecords, Unreadable } from "@avro-bridge/core-codec/internal/codec";
import { amendError } from "@avro-bridge/core-codec/internal/support";
import type { Location, StoreSpec } from "../storage/locate";
import { isSameStore } from "../storage/locate";
import { openStore } from "../storage/open-store";
import { matchFiles } from "./match-files";
import { openHeader, type PlannedFile, syncMarkerOf } from "./read-fns";

/** How many headers are fetched side by side. */
const HEADERS_AT_ONCE = 32;
const NOTHING = { start: 0, end: 0 };

/** The files that some paths name: each once, sorted. */
export function matchAll(locations: readonly Location[]): PlannedFile[] {
  const files = new Map<string, PlannedFile>();
  for (const [store, location] of locations.entries()) {
    const first = locations.findIndex((other) => isSameStore(other.store, location.store));
    for (const file of matchFiles(location)) {
      files.set(JSON.stringify([first, file.key, file.version]), { ...file, store });
    }
  }
  return [...files.keys()].sort().map((id) => files.get(id)!);
}

/**
 * Adds each file's sync marker. If `strict`, a damaged header or a schema that cannot be resolved
 * fails here, before the job starts.
 */
export function checkHeaders(
  stores: readonly StoreSpec[],
  files: readonly PlannedFile[],
  codec: DecoderOptions,
  strict: boolean,
): PlannedFile[] {
  const checked: PlannedFile[] = [];
  const schemas = new Set<string>();
  while (checked.length < files.length) {
    const batch = files.slice(checked.length, checked.length + HEADERS_AT_ONCE);
    const sources = batch.map((file) => openStore(stores[file.store]!).open(file, NOTHING));
    for (const [index, source] of sources.entries()) {
      const file = openHeader(source, codec);
      checked.push({ ...batch[index]!, size: source.size, syncMarker: syncMarkerOf(file) });
      if (!strict) continue;
      if (file instanceof Unreadable) {
        const help = source.size === 0 ? '; emptyFiles: "skip" passes over such files' : "";
        throw amendError(file.error, { message: file.error.message + help });
      }
      // This compiles the reader.
      if (!schemas.has(file.header.schema)) readRecords(file, NOTHING, codec);
      schemas.add(file.header.schema);
    }
  }
  return checked;
}
