import { emitFields, inParts, MAX_INLINED_FIELDS } from "../../compiler/fields";
import { type Code, literal } from "../../compiler/program";
import { conversionOf } from "../../logical/mapping";
import type { FieldStep, Plan, RecordPlan } from "../../resolution/plan";
import { minSize } from "../../schema/min-size";
import type { RecordType } from "../../schema/model";
import { valueKind } from "../../values/value-kind";
import { emitCall, emitDescent, emitValueCount, type ReadContext, readerFunction } from "./context";
import { objectConstructor } from "./objects";

/** Past this many fields, a variable for each would take too much of the stack. */
const MAX_VARIABLES = 127;

/** A few fields that take no bytes cost little; more count as items, as they can multiply. */
const FREE_FIELDS = 8;

export function emitRecord(context: ReadContext, plan: RecordPlan, target: Code): Code {
  const read = context.program.defineFor(plan, "b, p, d", () => {
    const emitBody = plan.steps.length > MAX_VARIABLES ? emitInParts : emitAtOnce;
    const defaults = plan.steps.filter(({ action }) => action === "default").length;
    return `${emitRecordEntry(context, plan.writer, defaults)}
      ${emitValueCount(`${1 + plan.reader.fields.length}`)}
      ${emitBody(context, plan)}`;
  });
  return emitCall(`${read}(b, p, d)`, target);
}

/** Holds a record to the limits. */
export function emitRecordEntry(context: ReadContext, writer: RecordType, defaults = 0): Code {
  const empty = minSize(writer) === 0;
  const free = writer.fields.filter(({ type }) => minSize(type) === 0).length;
  const count = Number(empty) + Math.floor((free + (empty ? defaults : 0)) / FREE_FIELDS);
  return `${emitDescent(context)} ${count > 0 ? `countZeroWidth(${count}, p);` : ""}`;
}

/** Reads each field into a variable, then makes the record in one allocation. */
function emitAtOnce(context: ReadContext, { reader, steps }: RecordPlan): Code {
  const variables = new Map(reader.fields.map((field, index) => [field, `v${index}`]));
  const fields = steps.map((step) => ({
    name: step.field.name,
    code: emitStep(context, step, variables.get(step.field)!),
  }));
  const names = reader.fields.map(({ name }) => name);
  return `let ${["t", ...variables.values()].join(", ")};
    ${emitFields(context.program, fields)}
    input.offset = p;
    return new ${objectConstructor(context.program, names)}(${[...variables.values()].join()});`;
}

/** Makes a blank record, then has several functions fill it in. */
function emitInParts(context: ReadContext, { reader, steps }: RecordPlan): Code {
  const { program } = context;
  const compact = steps.length > MAX_INLINED_FIELDS;
  const parts = inParts(steps).map((part) => {
    const fields = part.map((step) => {
      const { name } = step.field;
      const store = step.action === "skip" ? "" : `record[${literal(name)}] = x;`;
      if (!compact || step.action !== "read")
        return { name, code: emitStep(context, step, "x") + store };
      return {
        name,
        code: emitCall(`${readerFunction(context, step.plan)}(b, p, d)`, "x") + store,
      };
    });
    return program.define("b, p, d, record", `let t, x; ${emitFields(program, fields)} return p;`);
  });
  const names = reader.fields.map(({ name }) => name);
  return `const record = new ${objectConstructor(program, names, true)}();
    ${parts.map((part) => `p = ${part}(b, p, d, record);`).join("\n")}
    input.offset = p;
    return record;`;
}

function emitStep(context: ReadContext, step: FieldStep, target: Code): Code {
  if (step.action === "skip") return context.skip(step.field.type);
  if (step.action !== "default") return context.read(step.plan, target);
  if (step.field.default === null) return `${target} = null;`;
  const bytes = context.program.constant(step.bytes);
  const read = `${readerFunction(context.forDefaults(), step.plan)}(${bytes}, 0, d)`;
  if (!givesPrimitive(context, step.plan)) return `${target} = ${read};`;
  return `${target} = ${context.program.variable("undefined", "let")} ??= ${read};`;
}

/** Records may share a default only if nobody can change it. */
function givesPrimitive({ mapping }: ReadContext, plan: Plan): boolean {
  if (plan.kind !== "scalar" && plan.kind !== "enum") return false;
  if (conversionOf(plan.reader, mapping)) return false;
  return ["boolean", "number", "bigint", "string"].includes(valueKind(plan.reader, mapping));
}
