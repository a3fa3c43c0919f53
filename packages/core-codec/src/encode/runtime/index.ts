// Everything that a generated writer can call.
import { tooDeep, tooLarge, within as addStep } from "../../errors/fault";
import { isPlainObject, isRecordLike } from "../../values/objects";
import * as binary from "./binary";
import * as decimals from "./decimals";
import * as numbers from "./numbers";
import { countZeroWidth, grow, output, reserveExactly } from "./output";
import { shadowingField, writeDefault } from "./records";
import { asFault, expected, invalid } from "./refusals";
import * as text from "./text";
import * as times from "./times";
import { UnionWriter } from "./union-writer";
import { isMap, soleKey } from "./value-forms";

const within: typeof addStep = (thrown, step) => addStep(asFault(thrown), step);

export const runtime = {
  ...{ tooDeep, tooLarge, within, expected, invalid, isPlainObject, isRecordLike, isMap, soleKey },
  ...{ countZeroWidth, grow, output, reserveExactly, shadowingField, writeDefault, UnionWriter },
  ...binary,
  ...decimals,
  ...numbers,
  ...text,
  ...times,
};
