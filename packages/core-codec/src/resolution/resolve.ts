import { meaningOf } from "../logical/annotations";
import type { ValueMapping } from "../logical/mapping";
import { defaultBytes, defaultProblem } from "../schema/default-value";
import type { AvroType, EnumType, Field, NamedType, RecordType, UnionType } from "../schema/model";
import { describeType, isNamed, quote } from "../schema/names";
import { isPromotion, matchBranch, matchFields, meaningsMatch, namesMatch } from "./matching";
import type { FieldStep, Mismatch, MismatchKind, Plan, RecordPlan, ScalarPlan } from "./plan";

/** Works out how to read the writer's values as the reader's. It never fails: a plan may. */
export function resolve(writer: AvroType, reader: AvroType, mapping?: ValueMapping): Plan {
  const resolver = new Resolver(mapping);
  const plan = resolver.resolve(writer, reader);
  for (const record of resolver.records) resolver.addSteps(record);
  return plan;
}

class Resolver {
  /** Their steps are added later, in turn, so that deep records do not need a deep stack. */
  readonly records: RecordPlan[] = [];
  private readonly namedPlans = new Map<NamedType, Map<NamedType, Plan>>();

  /** The mapping decides only which defaults are valid. */
  constructor(private readonly mapping?: ValueMapping) {}

  /** `byName`: the writer is one of several records in a union, which only names tell apart. */
  resolve(writer: AvroType, reader: AvroType, byName = false): Plan {
    if (writer.kind === "union") {
      const several = recordsOf(writer).length > 1;
      const branches: Plan[] = [];
      for (const branch of writer.branches) branches.push(this.resolve(branch, reader, several));
      return { kind: "union", branches };
    }
    if (reader.kind === "union") return this.branch(writer, reader, byName);
    if (writer.kind !== reader.kind && !isPromotion(writer, reader)) {
      return mismatch("type-mismatch", writer, reader);
    }
    if (isNamed(writer) && isNamed(reader) && !namesMatch(writer, reader)) {
      if (byName || !isRenamedRecord(writer, reader)) {
        return mismatch(
          "name-mismatch",
          writer,
          reader,
          "; an alias in the reader would join them",
        );
      }
    }
    if (writer.kind === "array" && reader.kind === "array") {
      return { kind: "array", writer, reader, items: this.resolve(writer.items, reader.items) };
    }
    if (writer.kind === "map" && reader.kind === "map") {
      return { kind: "map", writer, reader, values: this.resolve(writer.values, reader.values) };
    }
    if (writer.kind === "record" && reader.kind === "record") {
      return this.plansOf(writer).get(reader) ?? this.record(writer, reader);
    }
    if (writer.kind === "enum" && reader.kind === "enum") {
      return this.plansOf(writer).get(reader) ?? this.enum(writer, reader);
    }
    return scalar({ kind: "scalar", writer, reader } as ScalarPlan);
  }

  private branch(writer: AvroType, union: UnionType, byName: boolean): Plan {
    let branch = matchBranch(writer, union);
    if (branch === undefined && !byName) {
      const [only, other] = recordsOf(union);
      if (only && !other && isRenamedRecord(writer, only)) branch = only;
    }
    if (branch === undefined) return mismatch("missing-branch", writer, union);
    return { kind: "branch", union, branch, plan: this.resolve(writer, branch) };
  }

  private enum(writer: EnumType, reader: EnumType): Plan {
    const known = new Set(reader.symbols);
    const symbols = writer.symbols.map((symbol) => (known.has(symbol) ? symbol : reader.default));
    const plan: Plan = { kind: "enum", writer, reader, symbols };
    this.plansOf(writer).set(reader, plan);
    return plan;
  }

  private record(writer: RecordType, reader: RecordType): Plan {
    const plan: RecordPlan = { kind: "record", writer, reader, steps: [] };
    this.plansOf(writer).set(reader, plan);
    this.records.push(plan);
    return plan;
  }

  addSteps({ writer, reader, steps }: RecordPlan): void {
    const matches = matchFields(writer, reader);
    for (const from of writer.fields) {
      const field = matches.get(from);
      steps.push(
        field
          ? { action: "read", from, field, plan: this.resolve(from.type, field.type) }
          : { action: "skip", field: from },
      );
    }
    const read = new Set(matches.values());
    for (const field of reader.fields) if (!read.has(field)) steps.push(this.added(field));
  }

  private added(field: Field): FieldStep {
    const bytes = defaultBytes(field, this.mapping);
    if (bytes)
      return { action: "default", field, bytes, plan: this.resolve(field.type, field.type) };
    const problem =
      field.default === undefined
        ? "the writer lacks this field, and the reader gives it no default"
        : `the writer lacks this field, and the reader's default is ${defaultProblem(field, this.mapping)}`;
    return {
      action: "fail",
      field,
      plan: { kind: "mismatch", reason: "missing-default", problem },
    };
  }

  private plansOf(writer: NamedType): Map<NamedType, Plan> {
    if (!this.namedPlans.has(writer)) this.namedPlans.set(writer, new Map());
    return this.namedPlans.get(writer)!;
  }
}

function scalar(plan: ScalarPlan): Plan {
  const { writer, reader } = plan;
  if (writer.kind === "fixed" && reader.kind === "fixed" && writer.size !== reader.size) {
    const sizes = `: their sizes are ${writer.size} and ${reader.size}`;
    return mismatch("size-mismatch", writer, reader, sizes);
  }
  if (meaningsMatch(writer, reader)) return plan;
  return mismatch(
    "logical-type-mismatch",
    writer,
    reader,
    ": its values would change their meaning",
  );
}

/** Java reads a record under any name. With no field in common, that would give only defaults. */
function isRenamedRecord(writer: AvroType, reader: AvroType): boolean {
  return (
    writer.kind === "record" && reader.kind === "record" && matchFields(writer, reader).size > 0
  );
}

function recordsOf({ branches }: UnionType): RecordType[] {
  return branches.filter((branch) => branch.kind === "record");
}

function mismatch(reason: MismatchKind, writer: AvroType, reader: AvroType, more = ""): Mismatch {
  // One logical type may be stored in two ways.
  const isAlike = describe(writer) === describe(reader) && writer.kind !== reader.kind;
  const [from, to] = [writer, reader].map(
    (type) => describe(type) + (isAlike ? ` in ${type.kind}` : ""),
  );
  const problem = `the writer's ${from} cannot be read as the reader's ${to}`;
  return { kind: "mismatch", reason, problem: problem + more };
}

/** Also names an annotation that is no valid logical type, as it may be the cause. */
function describe(type: AvroType): string {
  const label = type.kind === "union" || type.logical ? undefined : meaningOf(type)?.label;
  return describeType(type) + (label === undefined ? "" : ` (${quote(label)})`);
}
