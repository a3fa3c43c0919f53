import { fault } from "../errors/fault";
import type { LogicalType } from "../schema/model";
import { formatDate, MILLIS_PER_DAY, parseDate } from "../values/calendar";

/** Says that the writer counted days as Spark 2 did: in the Julian calendar before 1582. */
export interface LegacyCalendar {
  /** The writer's zone, if it is known. */
  readonly timeZone?: string;
}

const FIRST_GREGORIAN_DAY = parseDate("1582-10-15");
/** Before this, Java's old and new classes also disagree on the offsets of zones. */
const FIRST_AGREED_DAY = parseDate("1900-01-01");
const UTC = /^(Etc\/)?(UTC|UCT|GMT|UT|Z|Zulu|Universal|Greenwich|)([+-]?00?(:?00)?)?$/;

const UNITS_PER_MILLI: Partial<Record<LogicalType["name"], bigint>> = {
  "timestamp-millis": 1n,
  "timestamp-micros": 1000n,
};

/** A function from a value as it is decoded to the one that its writer meant, if they can differ. */
export function calendarCorrection(
  { name }: LogicalType,
  { timeZone }: LegacyCalendar,
): ((value: never) => unknown) | undefined {
  if (name === "date") return correctDate;
  const units = UNITS_PER_MILLI[name];
  if (units === undefined) return undefined;
  const unitsPerDay = units * BigInt(MILLIS_PER_DAY);
  const firstAgreed = Number(unitsPerDay) * FIRST_AGREED_DAY;
  return (value: Date | bigint | number) => {
    if (value.valueOf() >= firstAgreed) return value;
    if (!timeZone || !UTC.test(timeZone)) throw unknownOffset();
    const ticks = BigInt(value.valueOf());
    const day = Number((ticks - unitsPerDay + 1n) / unitsPerDay);
    const meant = ticks + BigInt(gregorianDay(day) - day) * unitsPerDay;
    if (typeof value === "bigint") return meant;
    return typeof value === "number" ? Number(meant) : new Date(Number(meant));
  };
}

function correctDate(text: string): string {
  const day = parseDate(text);
  return day >= FIRST_GREGORIAN_DAY ? text : formatDate(gregorianDay(day));
}

/** The Gregorian day with the same year, month and day. As in Spark, a lost 29 February is 1 March. */
function gregorianDay(day: number): number {
  if (day >= FIRST_GREGORIAN_DAY) return day;
  // Years that start on 1 March of year 0 have their leap day last.
  const sinceYearZero = day + 719_470;
  const year = Math.floor((4 * sinceYearZero + 3) / 1461);
  return day + 2 - Math.floor(year / 100) + Math.floor(year / 400);
}

function unknownOffset(): Error {
  const problem =
    "Spark wrote this timestamp, from before 1900, in its legacy calendar and a zone that is not " +
    "known to be UTC, so it may be off by minutes or days; rewrite the file with " +
    "spark.sql.avro.datetimeRebaseModeInWrite=CORRECTED, or set logicalTypes to false to get the long";
  return fault("OUT_OF_RANGE", problem);
}
