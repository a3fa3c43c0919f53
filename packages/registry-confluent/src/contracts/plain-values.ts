// Expressions see a record with no wrappers round its unions. This takes them off and puts them on.
import {
  type AvroType,
  branchName,
  defaultBytes,
  meaningOf,
  type RecordType,
  type UnionType,
  type ValueMapping,
} from "@avro-bridge/core-codec/internal/schema";
import { isBytes, isObject, kindOf, setProperty } from "@avro-bridge/core-codec/internal/support";
import { closeUnion, openUnion } from "./unions";

/** How a language holds what JavaScript has two kinds of. */
export interface Dialect {
  int(value: number): unknown;
  long(value: bigint): unknown;
  object(entries: [string, unknown][]): unknown;
}

/** What plain values do not show: the type that stood at each place, and that of each record. */
export class Origins {
  readonly byPath = new Map<string, { readonly type: AvroType; readonly value: unknown }>();
  readonly byRecord = new WeakMap<object, AvroType>();
}

/** Says what is wrong with a result. Its message and path hold nothing of the record. */
export class Misfit extends Error {
  readonly path: string;

  constructor(problem: string, place: string) {
    super(problem);
    this.path = place.replace(/\0[^\0]*\0/g, "[*]").replace(/^\./, "");
  }
}

const atKey = (place: string, key: string): string => `${place}\0${JSON.stringify(key)}\0`;

export function toPlain(
  type: AvroType,
  value: unknown,
  dialect: Dialect,
  origins?: Origins,
  place = "",
): unknown {
  const inner = (of: AvroType, item: unknown, at: string): unknown =>
    toPlain(of, item, dialect, origins, at);
  if (type.kind === "union") return inner(...openUnion(type, value), place);
  origins?.byPath.set(place, { type, value });
  switch (type.kind) {
    case "int":
      return dialect.int(value as number);
    case "long":
      return dialect.long(value as bigint);
    case "array":
      return (value as unknown[]).map((item, index) =>
        inner(type.items, item, `${place}[${index}]`),
      );
    case "map":
      return dialect.object(
        Object.entries(value as object).map(([key, item]) => [
          key,
          inner(type.values, item, atKey(place, key)),
        ]),
      );
    case "record": {
      const record = dialect.object(
        type.fields.map(({ name, type: of }) => [
          name,
          inner(of, (value as Record<string, unknown>)[name], `${place}.${name}`),
        ]),
      );
      origins?.byRecord.set(record as object, type);
      return record;
    }
    default:
      return value;
  }
}

export interface Fitting {
  readonly origins?: Origins;
  /** Whether a property that the record lacks is dropped, as schema resolution drops a field. */
  readonly dropsExtras?: boolean;
  /** The user's, which decides which defaults are valid. */
  readonly mapping?: ValueMapping;
}

/** Gives a plain value the form that the encoder takes for a type, or throws a `Misfit`. */
export function fromPlain(
  type: AvroType,
  plain: unknown,
  fitting: Fitting = {},
  place = "",
): unknown {
  if (type.kind === "union") return fromPlainUnion(type, plain, fitting, place);
  const value = fit(type, plain, fitting, place);
  if (value === undefined) {
    throw new Misfit(`expected ${branchName(type)}, found ${kindOf(plain)} that is not one`, place);
  }
  const origin = fitting.origins?.byPath.get(place);
  const [before, after] = [origin && meaningOf(origin.type), meaningOf(type)];
  if (
    before?.known &&
    after?.known &&
    before.sense !== after.sense &&
    isKept(origin!.value, value)
  ) {
    throw new Misfit(
      `the value is unchanged, but was ${before.label} and is now ${after.label}`,
      place,
    );
  }
  return value;
}

/** Zero is the same in every unit. */
function isKept(before: unknown, after: unknown): boolean {
  if (isBytes(before) && isBytes(after)) {
    return Buffer.compare(before, after) === 0 && before.some((byte) => byte !== 0);
  }
  const integer = integerOf(before, 64);
  return Boolean(integer) && integer === integerOf(after, 64);
}

function integerOf(plain: unknown, bits: number): bigint | undefined {
  // A number beyond 2^53 has been rounded on its way.
  if (typeof plain !== "bigint" && !Number.isSafeInteger(plain)) return undefined;
  const integer = BigInt(plain as number | bigint);
  return BigInt.asIntN(bits, integer) === integer ? integer : undefined;
}

function fit(
  type: Exclude<AvroType, UnionType>,
  plain: unknown,
  fitting: Fitting,
  place: string,
): unknown {
  const isEntries = isObject(plain) && !isBytes(plain);
  switch (type.kind) {
    case "null":
      return (plain ?? null) === null ? null : undefined;
    case "boolean":
    case "string":
      return typeof plain === type.kind ? plain : undefined;
    case "int":
      return integerOf(plain, 32) === undefined ? undefined : Number(plain);
    case "long":
      return integerOf(plain, 64);
    case "float":
    case "double":
      if (typeof plain === "number") return plain;
      return typeof plain === "bigint" && BigInt(Number(plain)) === plain
        ? Number(plain)
        : undefined;
    case "bytes":
      return isBytes(plain) ? plain : undefined;
    case "fixed":
      return isBytes(plain) && plain.length === type.size ? plain : undefined;
    case "enum":
      if (typeof plain !== "string") return undefined;
      if (type.symbols.includes(plain)) return plain;
      // As in schema resolution, the default stands for a symbol that only the writer knows.
      return fitting.origins?.byPath.get(place)?.value === plain ? type.default : undefined;
    case "array":
      if (!Array.isArray(plain)) return undefined;
      return Array.from(plain, (item, index) =>
        fromPlain(type.items, item, fitting, `${place}[${index}]`),
      );
    case "map":
      if (!isEntries) return undefined;
      return Object.fromEntries(
        Object.entries(plain).map(([key, item]) => [
          key,
          fromPlain(type.values, item, fitting, atKey(place, key)),
        ]),
      );
    case "record":
      return isEntries ? fitRecord(type, plain, fitting, place) : undefined;
  }
}

function fitRecord(
  type: RecordType,
  plain: Record<string, unknown>,
  fitting: Fitting,
  place: string,
): object {
  const record = {};
  const unused = new Set(Object.keys(plain).filter((key) => plain[key] !== undefined));
  for (const field of type.fields) {
    const at = `${place}.${field.name}`;
    const key = [field.name, ...field.aliases].find((name) => unused.has(name));
    if (key !== undefined) unused.delete(key);
    // The encoder writes the default.
    else if (defaultBytes(field, fitting.mapping)) continue;
    setProperty(record, field.name, fromPlain(field.type, key && plain[key], fitting, at));
  }
  if (unused.size > 0 && !fitting.dropsExtras) {
    throw new Misfit(`it has a property that ${type.name} lacks`, place);
  }
  return record;
}

function fromPlainUnion(
  union: UnionType,
  plain: unknown,
  fitting: Fitting,
  place: string,
): unknown {
  const { origins } = fitting;
  const [only, another] = union.branches.filter(({ kind }) => kind !== "null");
  if (only && !another && (plain ?? null) !== null) {
    return closeUnion(union, only, fromPlain(only, plain, fitting, place));
  }
  const origin =
    (isObject(plain) && origins?.byRecord.get(plain)) || origins?.byPath.get(place)?.type;
  const attempt = (branches: readonly AvroType[], how: Fitting): [AvroType, unknown][] =>
    branches.flatMap((branch): [AvroType, unknown][] => {
      try {
        return [[branch, fromPlain(branch, plain, how, place)]];
      } catch (error) {
        if (error instanceof Misfit) return [];
        throw error;
      }
    });
  const former = union.branches.filter(
    (branch) => origin && branchName(branch) === branchName(origin),
  );
  const strictly = { ...fitting, dropsExtras: false };
  // The branch that it had, unless that would now lose something which another keeps.
  for (const [branches, how] of [
    [former, strictly],
    [union.branches, strictly],
    [former, fitting],
    [union.branches, fitting],
  ] as const) {
    const fits = attempt(branches, how).filter(
      ([{ kind }, value]) =>
        how !== strictly || kind !== "float" || Object.is(Math.fround(value as number), value),
    );
    if (fits.length > 1 && isObject(plain) && !isBytes(plain)) {
      throw new Misfit("it fits several branches of the union", place);
    }
    if (fits[0]) return closeUnion(union, ...fits[0]);
  }
  throw new Misfit(`found ${kindOf(plain)} that fits no branch of the union`, place);
}
