// Spark 2, and Spark 3 in its legacy mode, count old dates in the Julian calendar. Only the file's
// header tells.

const VERSION = "org.apache.spark.version";
const LEGACY = "org.apache.spark.legacyDateTime";
const TIME_ZONE = "org.apache.spark.timeZone";

type Metadata = Readonly<Record<string, string | Uint8Array>>;

const textOf = (entry: string | Uint8Array | undefined): string | undefined =>
  entry === undefined ? undefined : Buffer.from(entry).toString();

const isBeforeSpark3 = (metadata: Metadata): boolean =>
  /^[0-2]\./.test(textOf(metadata[VERSION]) ?? "");

/** Set if a file's dates and timestamps are in the old calendar. */
export function legacyCalendarOf(metadata: Metadata): { timeZone?: string } | undefined {
  const isLegacy = LEGACY in metadata || isBeforeSpark3(metadata);
  return isLegacy ? { timeZone: textOf(metadata[TIME_ZONE]) } : undefined;
}

/** We write the modern calendar, so marks that were copied from such a file would shift its dates. */
export function withoutLegacyMarks(metadata: Metadata): Metadata {
  const marks = isBeforeSpark3(metadata) ? [LEGACY, VERSION] : [LEGACY];
  return Object.fromEntries(Object.entries(metadata).filter(([key]) => !marks.includes(key)));
}
