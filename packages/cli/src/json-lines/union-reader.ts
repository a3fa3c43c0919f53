import {
  type AvroType,
  branchName,
  isWrappedUnion,
  type RecordType,
  type UnionType,
} from "@avro-bridge/core-codec/internal/schema";
import { Digits } from "./digits";
import { type JsonKind, jsonKind, type JsonMapping, namesBranch } from "./json-form";
import type { Reader } from "./scalar-readers";
import { isJsonObject, mismatch, ValueProblem } from "./value-problem";

interface Branch {
  readonly type: AvroType;
  readonly name: string;
  readonly kind: JsonKind;
  readonly read: Reader;
}

/** Reads `{ "branch": value }`, and a bare value where only one branch can be meant. */
export function unionReader(
  union: UnionType,
  readerOf: (type: AvroType) => Reader,
  options: JsonMapping,
): Reader {
  const branches = union.branches.map((type): Branch => ({
    type,
    name: branchName(type),
    kind: jsonKind(type, options),
    read: readerOf(type),
  }));
  const isWrapped = isWrappedUnion(union, options);
  const isNamed = namesBranch(union, options);
  const objectBranch = branches.find((branch) => branch.kind === "object")?.type;

  function read(branch: Branch, json: unknown): unknown {
    const value = branch.read(json);
    return isWrapped && value !== null ? { [branch.name]: value } : value;
  }

  function namedBranch(json: Record<string, unknown>): Branch | undefined {
    const keys = Object.keys(json);
    const branch = keys.length === 1 ? branches.find(({ name }) => name === keys[0]) : undefined;
    if (branch === undefined || isNamed || objectBranch === undefined) return branch;
    // Where values are written bare, an object that can be one is one.
    const canBeBare =
      objectBranch.kind === "map" ||
      (objectBranch.kind === "record" && objectBranch.fields.some(({ name }) => name === keys[0]));
    return canBeBare ? undefined : branch;
  }

  return (json) => {
    const named = isJsonObject(json) ? namedBranch(json) : undefined;
    if (named === undefined) return read(bareBranch(branches, json), json);
    return read(named, (json as Record<string, unknown>)[named.name]);
  };
}

function bareBranch(branches: readonly Branch[], json: unknown): Branch {
  const kind = kindOfJson(json);
  const alike = branches.filter((branch) => branch.kind === kind);
  const candidates = alike.length > 0 ? alike : branches.filter((branch) => branch.kind !== "null");
  if (candidates.length === 1) return candidates[0]!;
  const fitting = candidates.filter((branch) => fits(branch, json));
  if (fitting.length === 1) return fitting[0]!;
  const names = (some: readonly Branch[]): string => some.map(({ name }) => name).join(", ");
  if (fitting.length === 0) throw mismatch(`a value that fits one of ${names(branches)}`, json);
  const plain = kind === "number" ? plainNumberBranch(fitting) : undefined;
  if (plain !== undefined) return plain;
  const example = `{${JSON.stringify(fitting[0]!.name)}: ...}`;
  throw new ValueProblem(
    "AMBIGUOUS_UNION",
    `the value fits the branches ${names(fitting)}; name one, as in ${example}`,
  );
}

/** A number means the same in each of these, so the narrowest that keeps all its digits will do. */
function plainNumberBranch(fitting: readonly Branch[]): Branch | undefined {
  if (fitting.some(({ type }) => "logical" in type && type.logical !== undefined)) return undefined;
  return ["int", "long", "double"]
    .map((kind) => fitting.find(({ type }) => type.kind === kind))
    .find((branch) => branch !== undefined);
}

function fits({ type, kind, read }: Branch, json: unknown): boolean {
  if (type.kind === "record") return isJsonObject(json) && looksLike(type, json);
  if (type.kind === "map" || type.kind === "array") return kind === kindOfJson(json);
  if (type.kind === "enum") return type.symbols.includes(json as string);
  try {
    const value = read(json);
    if (type.kind === "int" && typeof value === "number") return (value | 0) === value;
    if (typeof value === "bigint") return BigInt.asIntN(64, value) === value;
    return type.kind !== "fixed" || !Buffer.isBuffer(value) || value.length === type.size;
  } catch (error) {
    if (error instanceof ValueProblem) return false;
    throw error;
  }
}

/** Looks one level deep: trying each branch in full would take exponential time on nested unions. */
function looksLike({ fields }: RecordType, json: Record<string, unknown>): boolean {
  const given = fields.filter(({ name }) => Object.hasOwn(json, name));
  return (
    given.length === Object.keys(json).length &&
    fields.every(({ name, type, default: fallback }) => {
      if (Object.hasOwn(json, name)) {
        return type.kind !== "enum" || type.symbols.includes(json[name] as string);
      }
      const allowed = type.kind === "union" ? type.branches : [type];
      return fallback !== undefined || allowed.some(({ kind }) => kind === "null");
    })
  );
}

function kindOfJson(json: unknown): JsonKind {
  if (json === null) return "null";
  if (json instanceof Digits) return "number";
  return Array.isArray(json) ? "array" : (typeof json as JsonKind);
}
