import { type Code, literal, Program } from "../../compiler/program";
import type { Plan } from "../../resolution/plan";
import { runtime } from "../runtime";
import { emitArray, emitMap } from "./collection";
import { type ReadContext, readerFunction } from "./context";
import { emitConversions } from "./conversions";
import { emitEnum } from "./enum";
import { emitRecord } from "./record";
import { emitScalar } from "./scalar";
import { emitSkip } from "./skip";
import { emitBranch, emitUnion } from "./union";

/** Reads one value, leaves its end in `input.offset`, and throws faults. */
export type Reader = (bytes: Uint8Array, start: number, depthLeft: number) => unknown;

type ReaderSettings = Pick<ReadContext, "mapping" | "maxDepth" | "legacyCalendar">;

export function generateReader(root: Plan, settings: ReaderSettings): Reader {
  const program = new Program();
  return program.link(runtime, readerFunction(newContext(program, settings), root));
}

function newContext(program: Program, settings: ReaderSettings): ReadContext {
  const context: ReadContext = {
    ...settings,
    program,
    forDefaults: () => newContext(program, { ...settings, legacyCalendar: undefined }),
    read: (plan, target) =>
      emitRead(context, plan, target) + emitConversions(context, plan, target),
    skip: (type) => emitSkip(context, type),
  };
  return context;
}

function emitRead(context: ReadContext, plan: Plan, target: Code): Code {
  switch (plan.kind) {
    case "scalar":
      return emitScalar(plan, target, context.mapping);
    case "enum":
      return emitEnum(context, plan, target);
    case "array":
      return emitArray(context, plan, target);
    case "map":
      return emitMap(context, plan, target);
    case "record":
      return emitRecord(context, plan, target);
    case "union":
      return emitUnion(context, plan, target);
    case "branch":
      return emitBranch(context, plan, target);
    case "mismatch":
      return `throw fault("INCOMPATIBLE_SCHEMA", ${literal(plan.problem)}, p);`;
  }
}
