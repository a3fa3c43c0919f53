import type { Evolution } from "../codec/options";
import { configurationError } from "../errors/avro-bridge-error";
import type { ValueMapping } from "../logical/mapping";
import type { AvroType } from "../schema/model";
import { listSome, quote } from "../schema/names";
import { findingsOf } from "./findings";
import { firstDifference } from "./first-difference";
import type { Plan } from "./plan";
import { readsAnything } from "./reads-anything";
import { resolve } from "./resolve";

/** The plan for a pair of schemas, unless the evolution mode forbids it or it can read nothing. */
export function planReading(
  writer: AvroType,
  reader: AvroType,
  evolution: Evolution,
  mapping: ValueMapping,
): Plan {
  const plan = resolve(writer, reader, mapping);
  if (writer === reader) return plan;
  if (evolution === "exact") requireSameSchema(writer, reader);
  const findings = findingsOf(plan);
  const failures = findings.filter(({ fails }) => fails);
  if (failures[0] && !readsAnything(plan)) {
    const reasons = failures.slice(0, 3).map(({ path, message }) => at(path, message));
    const more = failures.length > 3 ? "; checkCompatibility lists the rest" : "";
    throw configurationError(
      "INCOMPATIBLE_SCHEMA",
      `the reader schema can read nothing of this writer: ${reasons.join("; ")}${more}`,
      { path: failures[0].path || undefined },
    );
  }
  const dropped = findings.filter(({ kind }) => kind === "dropped").map(({ path }) => path);
  if (evolution === "no-data-loss" && dropped.length > 0) {
    throw configurationError(
      "DATA_LOSS",
      `the reader schema would drop ${listSome(dropped.map(quote))}, which evolution "no-data-loss" ` +
        'forbids; add the fields to the reader, or set evolution to "resolve"',
      { path: dropped[0] },
    );
  }
  return plan;
}

function requireSameSchema(writer: AvroType, reader: AvroType): void {
  const difference = firstDifference(writer, reader);
  if (difference === undefined) return;
  const { path, problem } = difference;
  throw configurationError(
    "SCHEMA_MISMATCH",
    `evolution "exact" needs the reader and writer schemas to be the same: ${at(path, problem)}`,
    { path: path || undefined },
  );
}

function at(path: string, problem: string): string {
  return path === "" ? problem : `at ${quote(path)}, ${problem}`;
}
