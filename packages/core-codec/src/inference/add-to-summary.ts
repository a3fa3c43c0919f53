import { types } from "node:util";
import { Fault, fault, within } from "../errors/fault";
import { kindOf } from "../errors/kind-of";
import { AVRO_NAME } from "../schema/names";
import { isPlainObject } from "../values/objects";
import { cannotInfer } from "./inference-error";
import {
  countProperty,
  countRecords,
  emptySummary,
  isSparse,
  mapValuesOf,
  Seen,
  type Summary,
} from "./summary";

/** An inferred schema is never recursive, so it is as deep as its deepest value. */
const MAX_DEPTH = 100;

const unfit = (problem: string): Error => fault("INFERENCE_FAILED", problem);

/** Adds one value to a summary, which it returns. Null and undefined are tombstones: no value. */
export function addToSummary(summary: Summary, value: unknown): Summary {
  try {
    if (value !== null && value !== undefined) add(summary, value, 0);
    return summary;
  } catch (error) {
    throw error instanceof Fault ? cannotInfer(error.path("hide"), error.problem) : error;
  }
}

function add(summary: Summary, value: unknown, depth: number): void {
  if (typeof value === "string") summary.seen |= Seen.string;
  else if (typeof value === "number") summary.seen |= classifyNumber(value);
  else if (typeof value === "boolean") summary.seen |= Seen.boolean;
  else if (value === null || value === undefined) summary.seen |= Seen.null;
  else if (typeof value === "object") addObject(summary, value, depth + 1);
  else if (typeof value !== "bigint") throw unfit(`Avro has no type for ${kindOf(value)}`);
  else if (BigInt.asIntN(64, value) === value) summary.seen |= Seen.bigint;
  else throw unfit("a bigint does not fit in a long; give a schema with a decimal there");
}

function classifyNumber(value: number): number {
  if (Object.is(value, -0)) return Seen.double;
  if ((value | 0) === value) return Seen.int;
  return Number.isSafeInteger(value) ? Seen.safeInteger : Seen.double;
}

function addObject(summary: Summary, value: object, depth: number): void {
  if (depth > MAX_DEPTH) {
    throw unfit(`a value is circular or over ${MAX_DEPTH} levels deep; give a schema`);
  }
  if (Array.isArray(value)) {
    addAll((summary.items ??= emptySummary()), value, "[]", depth);
  } else if (Object.getPrototypeOf(value) === Object.prototype) {
    addProperties(summary, value, Object.keys(value), false, depth);
  } else if (types.isDate(value)) {
    if (Number.isNaN(value.getTime())) throw unfit("a Date is invalid");
    summary.seen |= Seen.date;
  } else if (types.isUint8Array(value)) {
    summary.seen |= Seen.bytes;
  } else if (types.isMap(value)) {
    for (const key of value.keys()) {
      if (typeof key !== "string") throw unfit(`a Map's key is ${kindOf(key)}, not a string`);
    }
    addAll(mapValuesOf(summary), value.values(), ".*", depth);
  } else {
    // A Set, a RegExp and the like keep their content out of sight: as records they would be empty.
    const tag = Object.prototype.toString.call(value).slice("[object ".length, -1);
    if (tag !== "Object") throw unfit(`Avro has no type for ${tag} objects`);
    const isInstance = !isPlainObject(value);
    const keys = isInstance ? readableKeys(value) : Object.keys(value);
    addProperties(summary, value, keys, isInstance, depth);
  }
}

function addAll(summary: Summary, values: Iterable<unknown>, step: string, depth: number): void {
  try {
    for (const value of values) add(summary, value, depth);
  } catch (error) {
    throw within(error, { spelling: step });
  }
}

/** What the encoder can read of an instance: its own properties, its getters and inherited data. */
function readableKeys(instance: object): string[] {
  const keys = new Set(Object.keys(instance));
  // The last prototype is `Object.prototype`, of whichever realm.
  for (
    let holder = instance, next;
    (next = Object.getPrototypeOf(holder) as object | null);
    holder = next
  ) {
    for (const key of Object.getOwnPropertyNames(holder)) {
      const property = Object.getOwnPropertyDescriptor(holder, key)!;
      const isData =
        property.enumerable && "value" in property && typeof property.value !== "function";
      if ((isData || property.get) && AVRO_NAME.test(key)) keys.add(key);
    }
  }
  return [...keys];
}

function addProperties(
  summary: Summary,
  object: object,
  keys: readonly string[],
  isInstance: boolean,
  depth: number,
): void {
  countRecords(summary, 1, keys.length === 0 ? 1 : 0, isInstance ? 1 : 0);
  let index = 0;
  try {
    for (; index < keys.length; index++) {
      const key = keys[index]!;
      // Most records list their keys in one order, which saves looking each one up.
      const expected = summary.record?.fields[index];
      if (expected?.name === key) expected.count++;
      const target = expected?.name === key ? expected : countProperty(summary, key, 1);
      add(target, (object as Record<string, unknown>)[key], depth);
    }
  } catch (error) {
    // A map's keys are content, which stays out of messages.
    const { record } = summary;
    const isField = record && !isSparse(record) && keys.every((key) => AVRO_NAME.test(key));
    throw within(error, isField ? keys[index]! : { spelling: ".*" });
  }
}
