// Everything that a generated reader can call.
import { fault, tooDeep, within } from "../../errors/fault";
import { formatDate } from "../../values/calendar";
import { int64 } from "../../values/int64";
import { setProperty } from "../../values/objects";
import * as binary from "./binary";
import * as decimals from "./decimals";
import { checkHeap } from "./heap";
import * as input from "./input";
import * as numbers from "./numbers";
import * as sizes from "./sizes";
import * as text from "./text";

/** The furthest that a `Date` reaches, either way. */
const MAX_DATE_MILLIS = 8.64e15;

function dateOf(millis: number, offset: number): Date {
  if (Math.abs(millis) <= MAX_DATE_MILLIS) return new Date(millis);
  const problem =
    'no Date can hold this timestamp; to get the long, set converters to { "timestamp-millis": false } or set logicalTypes to false';
  throw fault("OUT_OF_RANGE", problem, offset);
}

export const runtime = {
  ...{ fault, tooDeep, within, checkHeap, dateOf, formatDate, int64, setProperty },
  ...binary,
  ...decimals,
  ...input,
  ...numbers,
  ...sizes,
  ...text,
};
