import { meaningOf } from "../logical/annotations";
import type {
  AvroType,
  Field,
  NamedType,
  RecordType,
  ScalarType,
  UnionType,
} from "../schema/model";
import { isNamed, shortName } from "../schema/names";

const PROMOTIONS: Partial<Record<AvroType["kind"], readonly AvroType["kind"][]>> = {
  int: ["long", "float", "double"],
  long: ["float", "double"],
  float: ["double"],
  string: ["bytes"],
  bytes: ["string"],
};

export function isPromotion(writer: AvroType, reader: AvroType): boolean {
  return PROMOTIONS[writer.kind]?.includes(reader.kind) ?? false;
}

/** Namespaces do not count, as the specification says. */
export function namesMatch(writer: NamedType, reader: NamedType): boolean {
  return [reader.name, ...reader.aliases].some(
    (name) => shortName(name) === shortName(writer.name),
  );
}

/** Whether the same stored number or bytes mean the same under both types. */
export function meaningsMatch(writer: ScalarType, reader: ScalarType): boolean {
  const [from, to] = [meaningOf(writer), meaningOf(reader)];
  const kinds = [writer.kind, reader.kind];
  if (kinds.includes("string")) {
    // Text says what it is, but the bytes of a number are not its text.
    const ofBytes = writer.kind === "bytes" ? from : reader.kind === "bytes" ? to : undefined;
    return !ofBytes?.sense.includes("decimal") || !ofBytes.known;
  }
  if (from === undefined || to === undefined) return true;
  return from.sense === to.sense || !(from.known || to.known);
}

/** The reader's field for each of the writer's that has one. */
export function matchFields(writer: RecordType, reader: RecordType): Map<Field, Field> {
  const written = new Map(writer.fields.map((field) => [field.name, field]));
  const matches = new Map<Field, Field>();
  for (const field of reader.fields) {
    const source = written.get(field.name);
    if (source) matches.set(source, field);
  }
  // As in Java, an alias takes a field even from the reader's field of the same name.
  const renamed = new Set<Field>();
  for (const field of reader.fields) {
    if (written.has(field.name)) continue;
    const source = field.aliases
      .map((alias) => written.get(alias))
      .find((it) => it && !renamed.has(it));
    if (source === undefined) continue;
    matches.set(source, field);
    renamed.add(source);
  }
  return matches;
}

const branchIndexes = new WeakMap<UnionType, Map<string, AvroType>>();

/** The branch of the same type and name, else the first that a promotion reaches. */
export function matchBranch(writer: AvroType, union: UnionType): AvroType | undefined {
  const index = branchIndexes.get(union) ?? indexBranches(union);
  if (!isNamed(writer)) {
    return index.get(writer.kind) ?? union.branches.find((branch) => isPromotion(writer, branch));
  }
  const { kind, name } = writer;
  return index.get(`${kind} full ${name}`) ?? index.get(`${kind} short ${shortName(name)}`);
}

function indexBranches(union: UnionType): Map<string, AvroType> {
  const index = new Map<string, AvroType>();
  const add = (key: string, branch: AvroType): unknown => index.has(key) || index.set(key, branch);
  const addName = (branch: NamedType, name: string): void => {
    add(`${branch.kind} full ${name}`, branch);
    add(`${branch.kind} short ${shortName(name)}`, branch);
  };
  for (const branch of union.branches) {
    if (isNamed(branch)) addName(branch, branch.name);
    else add(branch.kind, branch);
  }
  for (const branch of union.branches.filter(isNamed)) {
    for (const alias of branch.aliases) addName(branch, alias);
  }
  branchIndexes.set(union, index);
  return index;
}
