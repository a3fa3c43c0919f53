import { AVRO_NAME } from "../schema/names";

/**
 * What has been seen at one place in a set of values. It is plain JSON, and its size depends on
 * the values' shape, not on their number.
 */
export interface Summary {
  /** The `Seen` flags of the values that hold no others. */
  seen: number;
  /** The items of arrays. */
  items?: Summary;
  /** The values of maps. Once there is a map, every object here counts as one. */
  values?: Summary;
  record?: RecordSummary;
}

export interface RecordSummary {
  count: number;
  /** How many of them had no property. */
  empty?: number;
  /** How many were instances of a class, which the encoder takes for a record but not for a map. */
  instances?: number;
  fields: FieldSummary[];
}

export interface FieldSummary extends Summary {
  name: string;
  /** How many of the records had this field. */
  count: number;
}

export const Seen = {
  null: 1,
  boolean: 2,
  string: 4,
  bytes: 8,
  date: 16,
  /** A number that fits an int. */
  int: 32,
  /** Any other safe integer. */
  safeInteger: 64,
  /** A number that only a double holds, such as 0.5, -0, NaN or 1e20. */
  double: 128,
  bigint: 256,
} as const;

/** Objects with more distinct keys than this are dictionaries, whose keys must not pile up. */
const MAX_FIELDS = 10_000;

export function emptySummary(): Summary {
  return { seen: 0 };
}

export function isEmptySummary({ seen, items, values, record }: Summary): boolean {
  return seen === 0 && !items && !values && !record;
}

/** Adds `source` to `target`, which it returns. `source` is neither changed nor shared. */
export function mergeSummaries(target: Summary, source: Summary): Summary {
  target.seen |= source.seen;
  if (source.items) mergeSummaries((target.items ??= emptySummary()), source.items);
  if (source.values) mergeSummaries(mapValuesOf(target), source.values);
  if (source.record) {
    const { count, empty, instances } = source.record;
    countRecords(target, count, empty, instances);
    for (const field of source.record.fields) {
      mergeSummaries(countProperty(target, field.name, field.count), field);
    }
  }
  return target;
}

/** Makes the objects at this place maps, and gives the summary of their values. */
export function mapValuesOf(summary: Summary): Summary {
  if (summary.values) return summary.values;
  const values = (summary.record?.fields ?? []).reduce(mergeSummaries, emptySummary());
  delete summary.record;
  return (summary.values = values);
}

export function countRecords(summary: Summary, count: number, empty = 0, instances = 0): void {
  if (summary.values) return;
  const record = (summary.record ??= { count: 0, fields: [] });
  record.count += count;
  if (empty > 0) record.empty = (record.empty ?? 0) + empty;
  if (instances > 0) record.instances = (record.instances ?? 0) + instances;
}

/** With no more keys than this, a record costs little however few of them each object has. */
const FEW_KEYS = 32;
const MANY_KEYS = 1000;

/**
 * Whether the objects at a place are keyed by data, such as ids. As a record, each of them would
 * pay for the keys of all the others. Only the whole summary can tell, or order would matter.
 */
export function isSparse({ count, empty = 0, instances, fields }: RecordSummary): boolean {
  if (fields.length <= FEW_KEYS || instances) return false;
  const objects = count - empty;
  const filled = fields.reduce((sum, field) => sum + field.count, 0) / (objects * fields.length);
  if (fields.length > MANY_KEYS) return filled <= 1 / 2;
  // A key that most objects have, such as `id` or `type`, marks a record with optional fields.
  return filled < 1 / 10 && fields.every((field) => field.count <= objects / 2);
}

/** Kept beside the summaries, which must stay JSON. */
const fieldIndexes = new WeakMap<RecordSummary, Map<string, FieldSummary>>();

/** Notes that `count` objects had a property, and gives the summary that its values go to. */
export function countProperty(summary: Summary, name: string, count: number): Summary {
  const { record } = summary;
  if (!record) return mapValuesOf(summary);
  let index = fieldIndexes.get(record);
  if (!index) {
    index = new Map(record.fields.map((field) => [field.name, field]));
    fieldIndexes.set(record, index);
  }
  let field = index.get(name);
  if (!field) {
    if (!AVRO_NAME.test(name) || index.size === MAX_FIELDS) return mapValuesOf(summary);
    field = { name, count: 0, seen: 0 };
    record.fields.push(field);
    index.set(name, field);
  }
  field.count += count;
  return field;
}
