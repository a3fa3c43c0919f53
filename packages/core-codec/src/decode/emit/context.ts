import type { Code, Program } from "../../compiler/program";
import type { LegacyCalendar } from "../../logical/legacy-calendar";
import type { ValueMapping } from "../../logical/mapping";
import type { Plan } from "../../resolution/plan";
import type { AvroType } from "../../schema/model";

/**
 * What the emitters of one reader share. The statements that they give use four variables:
 * `b`, the bytes; `p`, the position; `d`, the levels of nesting left; and `t`, a temporary.
 */
export interface ReadContext {
  readonly program: Program;
  readonly mapping: ValueMapping;
  readonly maxDepth: number;
  readonly legacyCalendar?: LegacyCalendar;
  /** The context for the reader's own defaults, which no writer's calendar touches. */
  forDefaults(): ReadContext;
  /** Statements that read a value into the variable `target`. */
  read(plan: Plan, target: Code): Code;
  /** Statements that move past a value. */
  skip(type: AvroType): Code;
}

/** Calls a function that leaves the position in `input.offset`. */
export function emitCall(call: Code, target?: Code): Code {
  return `${target === undefined ? "" : `${target} = `}${call}; p = input.offset;`;
}

/** The start of a function for a record, an array or a map. */
export function emitDescent({ maxDepth }: ReadContext): Code {
  return `if (--d < 0) throw tooDeep(${maxDepth}, p);`;
}

/** Counts values that are about to be made, and now and then checks that there is room for them. */
export function emitValueCount(count: Code, wantedBytes: Code = "0"): Code {
  return `if ((input.valuesUntilCheck -= ${count}) < 0) checkHeap(p, ${wantedBytes});`;
}

/** A function `(b, p, d)` that reads one value. */
export function readerFunction(context: ReadContext, plan: Plan): Code {
  const body = `let t, x; ${context.read(plan, "x")} input.offset = p; return x;`;
  return context.program.define("b, p, d", body);
}
