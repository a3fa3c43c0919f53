import { isBytes, isObject, messageOf } from "@avro-bridge/core-codec/internal/support";
import jsonata from "jsonata";
import { type ActiveRule, unsupportedRule } from "./active-rules";
import type { Dialect, Origins } from "./plain-values";
import { ruleFailed, type Step } from "./steps";

/** JSONata's codes for a call of something that is no function. */
const UNKNOWN_FUNCTION = ["T1005", "T1006"];

/**
 * A long beyond 2^53. JSONata's numbers would round it, and its functions take a bigint for a
 * missing value. As an object it can be moved and compared for equality, and other uses fail.
 */
class LargeLong {
  constructor(readonly digits: string) {}

  toJSON(): never {
    throw new Error("a long beyond 2^53 is text only through $string");
  }
}

export const JSONATA: Dialect = {
  int: (value) => value,
  long: (value) =>
    Number.isSafeInteger(Number(value)) ? Number(value) : new LargeLong(String(value)),
  object: (entries) => Object.assign(Object.create(null) as object, Object.fromEntries(entries)),
};

function mapDeep(value: unknown, leaf: (value: unknown) => unknown, origins?: Origins): unknown {
  if (Array.isArray(value)) return Array.from(value, (item) => mapDeep(item, leaf, origins));
  if (!isObject(value) || isBytes(value) || value instanceof LargeLong) return leaf(value);
  const copy = JSONATA.object(
    Object.entries(value).map(([key, item]) => [key, mapDeep(item, leaf, origins)]),
  );
  const type = origins?.byRecord.get(value);
  if (type) origins!.byRecord.set(copy as object, type);
  return copy;
}

/** A result of JSONata, as `fromPlain` takes it. */
export const fromJsonata = (value: unknown, origins: Origins): unknown =>
  mapDeep(value, (leaf) => (leaf instanceof LargeLong ? BigInt(leaf.digits) : leaf), origins);

const asText = jsonata("$string($value, $pretty)");

/** A rule of the type JSONATA, as a step between values in JSONata's own form. */
export function jsonataStep(rule: ActiveRule): Step {
  let expression: jsonata.Expression;
  try {
    expression = jsonata(rule.expr ?? "");
  } catch (error) {
    throw unsupportedRule(rule, `its expression is not JSONata (${messageOf(error)})`);
  }
  // The operator `~> |...|` copies through JSON text, which rounds doubles and breaks bytes.
  expression.registerFunction("clone", (value) => mapDeep(value, (leaf) => leaf), "<(oa)-:o>");
  expression.registerFunction(
    "string",
    (value: unknown, pretty: unknown = false) =>
      value instanceof LargeLong ? value.digits : asText.evaluate(undefined, { value, pretty }),
    "<x-b?:s>",
  );
  return async (record) => {
    let result: unknown;
    try {
      // With no bindings, evaluations that overlap would share their variables, `$$` among them.
      result = await expression.evaluate(record, {});
    } catch (error) {
      // Its messages quote the record.
      const { code, position } = error as Partial<jsonata.JsonataError>;
      const where = /^[A-Z]\d{4}$/.test(code ?? "")
        ? ` (JSONata's error ${code} at character ${position})`
        : "";
      if (UNKNOWN_FUNCTION.includes(code ?? "")) {
        throw unsupportedRule(rule, `it calls an unknown function${where}`);
      }
      throw ruleFailed(rule, `its expression has no value${where}`);
    }
    if (rule.kind === "CONDITION") {
      if (result === true) return record;
      throw ruleFailed(rule, "its condition is not true");
    }
    if (result === null || result === undefined) throw ruleFailed(rule, "it gives null");
    return result;
  };
}
