import { AVRO_NAME } from "../schema/names";
import { checkOptions, type OptionRule } from "../options/check-options";
import type { Json } from "../schema/model";
import { cannotInfer } from "./inference-error";
import {
  emptySummary,
  isEmptySummary,
  isSparse,
  mergeSummaries,
  type RecordSummary,
  Seen,
  type Summary,
} from "./summary";

/** Options of `inferSchema`. */
export interface InferenceOptions {
  /** The full name of the top-level record, which nested names start with. Default `"Record"`. */
  readonly recordName?: string;
}

const TYPE_NAME =
  /^(?:null|boolean|int|long|float|double|bytes|string|record|enum|array|map|fixed|union)$/;

export const recordNameRule: OptionRule = {
  expected: 'an Avro name that is not a type\'s own, such as "shop.Order"',
  accepts: (value) =>
    typeof value === "string" &&
    value.split(".").every((part) => AVRO_NAME.test(part)) &&
    !TYPE_NAME.test(value.slice(value.lastIndexOf(".") + 1)),
};

interface Place {
  readonly path: string;
  /** What a record here would be called. */
  readonly name: string;
  readonly namesInUse: Set<string>;
}

/** The schema, as JSON text, that holds every value of the summary exactly. */
export function schemaOfSummary(summary: Summary, options: InferenceOptions = {}): string {
  checkOptions("inferSchema", options, { recordName: recordNameRule });
  if (isEmptySummary(summary)) throw cannotInfer("", "there is no sample other than null");
  const { recordName = "Record" } = options;
  return JSON.stringify(typeOf(summary, { path: "", name: recordName, namesInUse: new Set() }));
}

function typeOf(summary: Summary, place: Place): Json {
  const { seen, items, values, record } = withSparseRecordAsMap(summary);
  const branches = scalarTypesOf(seen, place.path);
  // The record comes first, so that it has the first claim on the name.
  if (record) branches.push(recordTypeOf(record, place));
  if (items) {
    branches.push({ type: "array", items: typeOf(items, { ...place, path: `${place.path}[]` }) });
  }
  if (values) {
    branches.push({ type: "map", values: typeOf(values, { ...place, path: `${place.path}.*` }) });
  }
  // Of an array that is always empty nothing is known, and null can later widen to any union.
  return branches.length > 1 ? branches : (branches[0] ?? "null");
}

function withSparseRecordAsMap(summary: Summary): Summary {
  if (!summary.record || !isSparse(summary.record)) return summary;
  const values = summary.record.fields.reduce(mergeSummaries, emptySummary());
  return hasType(values) ? { ...summary, record: undefined, values } : summary;
}

/** Fields that each have a type may have none in common. */
function hasType({ seen, items, values, record }: Summary): boolean {
  if (seen & Seen.date && needsLong(seen)) return false;
  return [items, values, ...(record?.fields ?? [])].every((part) => !part || hasType(part));
}

/** A double holds every safe integer, but not every bigint. */
function needsLong(seen: number): boolean {
  return (
    (seen & Seen.bigint) !== 0 || (seen & (Seen.safeInteger | Seen.double)) === Seen.safeInteger
  );
}

function scalarTypesOf(seen: number, path: string): Json[] {
  const has = (flags: number): boolean => (seen & flags) !== 0;
  const types: Json[] = [];
  if (has(Seen.null)) types.push("null");
  if (has(Seen.boolean)) types.push("boolean");

  if (needsLong(seen)) types.push("long");
  else if (has(Seen.int) && !has(Seen.double)) types.push("int");
  if (has(Seen.double)) types.push("double");

  if (has(Seen.date)) {
    if (needsLong(seen)) {
      throw cannotInfer(path, "it has Dates and longs, which no Avro union can tell apart");
    }
    types.push({ type: "long", logicalType: "timestamp-millis" });
  }
  if (has(Seen.string)) types.push("string");
  if (has(Seen.bytes)) types.push("bytes");
  return types;
}

function recordTypeOf(record: RecordSummary, place: Place): Json {
  let name = place.name;
  for (let n = 2; place.namesInUse.has(name); n++) name = `${place.name}${n}`;
  place.namesInUse.add(name);

  // Sorted, as the order in which fields were met depends on the order of the samples.
  const sorted = record.fields.toSorted((a, b) => (a.name < b.name ? -1 : 1));
  const fields = sorted.map((field): Json => {
    const seen = field.seen | (field.count < record.count ? Seen.null : 0);
    const type = typeOf(
      { ...field, seen },
      { ...place, path: `${place.path}.${field.name}`, name: name + pascalCase(field.name) },
    );
    return { name: field.name, type, ...(seen & Seen.null ? { default: null } : {}) };
  });
  const dot = name.lastIndexOf(".");
  const namespace: Record<string, Json> = dot < 0 ? {} : { namespace: name.slice(0, dot) };
  return { type: "record", name: name.slice(dot + 1), ...namespace, fields };
}

function pascalCase(name: string): string {
  return name.replace(/(?:^_*|_+)([a-z]?)/g, (_, letter: string) => letter.toUpperCase());
}
