import { type Code, literal } from "../../compiler/program";
import { logicalTypeOf, type ValueMapping } from "../../logical/mapping";
import type { AvroType, UnionType } from "../../schema/model";
import { branchName } from "../../schema/names";
import { UnionBranches } from "../runtime/union-branches";
import { type Form, formsOf } from "../runtime/value-forms";
import { emitCall, emitIndex, type WriteContext, writerFunction } from "./context";

/** Past this many branches, testing one after another is slower than `UnionWriter`'s tables. */
const MAX_TESTED_BRANCHES = 32;

const IS_OBJECT = "(x?.constructor === Object || isRecordLike(x))";

const FORM_TESTS: Record<Form, Code> = {
  null: "x === null || x === undefined",
  boolean: 'typeof x === "boolean"',
  number: 'typeof x === "number"',
  bigint: 'typeof x === "bigint"',
  string: 'typeof x === "string"',
  bytes: "x instanceof Uint8Array",
  date: "x instanceof Date",
  array: "Array.isArray(x)",
  object: IS_OBJECT,
  Map: "x instanceof Map",
};

/** Places in line the values whose branch is beyond doubt, and leaves the rest to `UnionWriter`. */
export function emitUnion(context: WriteContext, type: UnionType): Code {
  const { branches, writes, functions, writer } = prepareUnion(context, type);
  const general = emitCall(`${writer}.write(x, p, d)`);
  if (type.branches.length > MAX_TESTED_BRANCHES) return general;
  const bare = type.branches.flatMap((branch, index) => {
    const tests = branches.converted.includes(index)
      ? convertedTest(branches)
      : formsOf(branch, context.mapping).flatMap((form) => bareTest(branches, index, form));
    if (tests.length === 0) return [];
    const arm = `if (${tests.join(" || ")}) { ${writes[index]} } else`;
    return [{ arm, first: branch.kind === "null" }];
  });
  const arms = bare
    .sort((one, other) => Number(other.first) - Number(one.first))
    .map(({ arm }) => arm);
  return `${arms.join(" ")} { ${branches.wrapped ? emitWrapped(branches, functions, general) : general} }`;
}

interface PreparedUnion {
  readonly branches: UnionBranches;
  /** For each branch, the statements that write its index and `x`. */
  readonly writes: readonly Code[];
  /** The same, as functions. */
  readonly functions: readonly Code[];
  /** The name of the `UnionWriter`. */
  readonly writer: Code;
}

export function prepareUnion(context: WriteContext, type: UnionType): PreparedUnion {
  const { program, mapping } = context;
  const branches = new UnionBranches(type, mapping);
  const writes = type.branches.map((branch, index) => emitIndex(index) + context.write(branch));
  const functions = writes.map((write) => writerFunction(context, write));
  const writer = program.variableFor(
    JSON.stringify([functions, type.branches.map(branchName)]),
    () => `new UnionWriter(${program.constant(branches)}, [${functions.join(", ")}])`,
  );
  return { branches, writes, functions, writer };
}

/** Beside null alone, a converter gets every other value. */
function convertedTest({ wrapped }: UnionBranches): Code[] {
  return wrapped ? [] : ["x !== null && x !== undefined"];
}

/** A test that passes only for values of this form that `UnionWriter` would give to this branch. */
function bareTest(branches: UnionBranches, index: number, form: Form): Code[] {
  const all = branches.type.branches;
  const rivals = branches.taking(form).filter((other) => other !== index);
  if (form === "object") {
    if (branches.converted.length > 0) return [];
    const unwrapped = all.map((branch) => `!(${literal(branchName(branch))} in x)`);
    return rivals.length > 0 ? [] : [`(${[IS_OBJECT, ...unwrapped].join(" && ")})`];
  }
  if (rivals.length === 0) return [FORM_TESTS[form]];
  if (rivals.some((other) => branches.ownForms[other] === form)) return [];
  return takesEvery(all[index]!, form, branches.mapping) ? [FORM_TESTS[form]] : [];
}

/** Whether a type holds every value of a form exactly, so that no conversion can do better. */
function takesEvery(type: AvroType, form: Form, mapping: ValueMapping): boolean {
  if (form === "number") return type.kind === "double";
  return type.kind === "string" && !logicalTypeOf(type, mapping);
}

function emitWrapped(branches: UnionBranches, functions: readonly Code[], general: Code): Code {
  const cases = [...branches.indexByName]
    .filter(([name]) => branches.takingKey(name).length === 0)
    .map(([name, index]) => {
      const write = emitCall(`${functions[index]}(x[${literal(name)}], p, d)`);
      return `case ${literal(name)}: ${write} break;`;
    });
  return `switch (${IS_OBJECT} ? soleKey(x) : undefined) { ${cases.join("\n")} default: ${general} }`;
}
