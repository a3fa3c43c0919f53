import { emitFields, inParts, MAX_INLINED_FIELDS } from "../../compiler/fields";
import { type Code, literal } from "../../compiler/program";
import type { AvroType, Field, RecordType } from "../../schema/model";
import { describeType } from "../../schema/names";
import { KnownKeys } from "../runtime/records";
import { emitBody, emitCall, emitDescent, type WriteContext, writerFunction } from "./context";

export function emitRecord(context: WriteContext, type: RecordType): Code {
  const write = context.program.defineFor(type, "record, p, d", () =>
    emitBody(`if (record?.constructor !== Object) {
        if (!isRecordLike(record)) throw expected(${literal(`an object for ${describeType(type)}`)}, record);
        output.partial = true;
      }
      ${emitDescent(context)}
      ${emitKeyCheck(context, type)}
      ${emitAllFields(context, type)}`),
  );
  return emitCall(`${write}(x, p, d)`);
}

/** Properties that are to be ignored still count against a branch that a union is trying. */
function emitKeyCheck({ program, ignoreExtraFields }: WriteContext, type: RecordType): Code {
  const known = new KnownKeys(type, ignoreExtraFields);
  const check = `let place = 0;
    for (const key in record) {
      if (key !== ${program.constant(known.order)}[place]) ${program.constant(known)}.check(record, key, place);
      place++;
    }`;
  return ignoreExtraFields ? `if (output.trying) { ${check} }` : check;
}

function emitAllFields(context: WriteContext, { fields }: RecordType): Code {
  const { program } = context;
  const compact = fields.length > MAX_INLINED_FIELDS;
  const parts = inParts(fields).map((part) => {
    const codes = part.map((field) => ({
      name: field.name,
      code: emitField(context, field, compact),
    }));
    return `let x; ${emitFields(program, codes)}`;
  });
  if (parts.length === 1) return parts[0]!;
  return parts
    .map((part) => `p = ${program.define("record, p, d", emitBody(part))}(record, p, d);`)
    .join("\n");
}

function emitField(context: WriteContext, field: Field, compact: boolean): Code {
  const name = literal(field.name);
  const load = `x = ${field.name in Object.prototype ? `shadowingField(record, ${name})` : `record[${name}]`};`;
  const inline = context.write(field.type);
  const write = compact ? emitCall(`${writerFunction(context, inline)}(x, p, d)`) : inline;
  // With no default, `undefined` is written as null where the type has one.
  if (field.default === undefined || (field.default === null && isNullable(field.type)))
    return load + write;
  const constant = (value: unknown): Code => context.program.constant(value);
  return `${load}
    if (x === undefined) { ${emitCall(`writeDefault(p, ${constant(field)}, ${constant(context.mapping)})`)} }
    else { ${write} }`;
}

function isNullable(type: AvroType): boolean {
  return type.kind === "null" || (type.kind === "union" && type.branches.some(isNullable));
}
