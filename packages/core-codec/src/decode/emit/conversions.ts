import type { Code } from "../../compiler/program";
import { bindConversion } from "../../logical/converters";
import { calendarCorrection } from "../../logical/legacy-calendar";
import { conversionOf, logicalTypeOf } from "../../logical/mapping";
import type { Plan } from "../../resolution/plan";
import type { ReadContext } from "./context";

/** Statements that change the value just read into `target`. Most types need none. */
export function emitConversions(context: ReadContext, plan: Plan, target: Code): Code {
  if (!("reader" in plan)) return "";
  const { program, mapping, legacyCalendar } = context;
  const logical = logicalTypeOf(plan.reader, mapping);
  const correct = logical && legacyCalendar && calendarCorrection(logical, legacyCalendar);
  const convert = bindConversion(conversionOf(plan.reader, mapping), "decode");
  let value = target;
  if (logical && plan.kind === "record") value = `decimalOfParts(${value}, p)`;
  if (correct) value = `${program.constant(correct)}(${value})`;
  if (convert) value = `callOut(${program.constant(convert)}, ${value})`;
  return value === target ? "" : `${target} = ${value};`;
}
