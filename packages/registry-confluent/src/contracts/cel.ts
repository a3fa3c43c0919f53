import { isIPv4, isIPv6 } from "node:net";
import { isGuid } from "@avro-bridge/core-codec/internal/codec";
import { parseSchema } from "@avro-bridge/core-codec/internal/schema";
import { isObject, messageOf } from "@avro-bridge/core-codec/internal/support";
import * as cel from "@bufbuild/cel";
import { strings } from "@bufbuild/cel/ext";
import { type ActiveRule, unsupportedRule } from "./active-rules";
import { type FieldPlace, fieldStep } from "./fields";
import { type Dialect, fromPlain, Origins, toPlain } from "./plain-values";
import { fitted, ruleFailed, type Step } from "./steps";

type Bindings = Record<string, unknown>;

/** CEL's `int` has 64 bits, and is no `double`. */
const CEL: Dialect = { int: BigInt, long: (value) => value, object: (entries) => new Map(entries) };

const isHostname = (text: string): boolean =>
  text.length <= 253 &&
  text
    .replace(/\.$/, "")
    .split(".")
    .every((label) => /^(?!-)[a-z\d-]{1,63}(?<!-)$/i.test(label));
const isUriText = (text: string): boolean =>
  !/[^\w\-.~:/?#[\]@!$&'()*+,;=%]|%(?![\da-f]{2})/i.test(text);

/** The tests of strings that Confluent's Java client adds to CEL. */
const STRING_TESTS: Record<string, (text: string) => boolean> = {
  isEmail: (text) => {
    const domain = /^[\w!#$%&'*+/=?^`{|}~.-]{1,64}@(.+)$/.exec(text)?.[1];
    return domain !== undefined && isHostname(domain);
  },
  isHostname,
  isIpv4: isIPv4,
  isIpv6: isIPv6,
  isUri: (text) => isUriText(text) && URL.canParse(text),
  isUriRef: (text) => isUriText(text) && URL.canParse(text, "scheme://host/"),
  isUuid: isGuid,
};

const { BOOL, STRING } = cel.CelScalar;
const env = cel.celEnv({
  funcs: [
    ...strings,
    ...Object.entries(STRING_TESTS).flatMap(([name, test]) => [
      cel.celFunc(name, [STRING], BOOL, test),
      cel.celMethod(name, STRING, [], BOOL, function () {
        return test(this);
      }),
    ]),
  ],
});

/** A rule of the type CEL: a condition on the whole record, or its replacement. */
export function celStep(rule: ActiveRule): Step {
  const { root } = parseSchema(rule.holder.schema);
  const evaluate = compile(rule);
  return (record) => {
    const origins = rule.kind === "CONDITION" ? undefined : new Origins();
    const result = evaluate({ message: toPlain(root, record, CEL, origins) });
    if (result === undefined) return record;
    if (result === null) throw ruleFailed(rule, "it gives null");
    return fitted(rule, () => fromPlain(root, result, { origins }));
  };
}

/** A rule of the type CEL_FIELD, which sees each primitive value of the fields that it chooses. */
export function celFieldStep(rule: ActiveRule): Step {
  const evaluate = compile(rule);
  const messages = new WeakMap<FieldPlace, unknown>();
  const seesMessage = /\bmessage\b/.test(rule.expr ?? "");
  return fieldStep(rule, ({ field, type, value, isNullable, path }) => {
    if (type.kind === "enum" || type.kind === "fixed") return value;
    const { name, fullName, tags, record, recordType } = field;
    if (seesMessage && !messages.has(field)) messages.set(field, toPlain(recordType, record, CEL));
    const message = messages.get(field) ?? null;
    const typeName = type.kind.toUpperCase();
    const plain = toPlain(type, value, CEL);
    const result = evaluate({ value: plain, name, fullName, typeName, tags, message }, path);
    if (result === undefined) return value;
    return result === null && isNullable
      ? null
      : fitted(rule, () => fromPlain(type, result, {}, path));
  });
}

/** The function gives a transform's result, or `undefined` where the value is to stay. */
function compile(rule: ActiveRule): (bindings: Bindings, path?: string) => unknown {
  const { expr = "" } = rule;
  // The first semicolon outside a string ends the guard.
  const split = [...expr.matchAll(/"(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])*'|;/gs)].find(
    ([token]) => token === ";",
  )?.index;
  const guardText = expr.slice(0, split ?? 0);
  const guard = guardText.trim() === "" ? undefined : program(rule, guardText);
  const body = program(rule, expr.slice(split === undefined ? 0 : split + 1));

  return (bindings, path) => {
    // As in Java, a guard that cannot be evaluated is not true.
    if (guard && guard(bindings) !== true) return undefined;
    const result = body(bindings);
    if (cel.isCelError(result)) throw ruleFailed(rule, whyNoValue(result), path);
    if (rule.kind !== "CONDITION") return fromCel(result);
    if (result === true) return undefined;
    throw ruleFailed(rule, `its condition is ${result === false ? "false" : "no boolean"}`, path);
  };
}

function program(rule: ActiveRule, text: string): (bindings: Bindings) => cel.CelResult {
  let parsed: ReturnType<typeof cel.parse>;
  let planned: (bindings: never) => cel.CelResult;
  try {
    parsed = cel.parse(text);
    planned = cel.plan(env, parsed);
  } catch (error) {
    throw unsupportedRule(rule, `its expression is not CEL (${messageOf(error)})`);
  }
  const unknown = unknownFunction(parsed.expr);
  if (unknown) throw unsupportedRule(rule, `it calls the unknown function ${unknown}`);
  return planned as (bindings: Bindings) => cel.CelResult;
}

/** Else every record would fail the rule, and be blamed for it. */
function unknownFunction(node: unknown): string | undefined {
  if (typeof node !== "object" || node === null) return undefined;
  const name = isObject(node) && node.$typeName === "cel.expr.Expr.Call" && node.function;
  // Operators have names that start with other signs. `strings.quote` is parsed as a method.
  if (typeof name === "string" && /^[a-z]/i.test(name)) {
    if (!env.funcs.find(name) && !env.funcs.find(`strings.${name}`)) return name;
  }
  return Object.values(node).map(unknownFunction).find(Boolean);
}

/** The library's messages can quote the record, so only their fixed starts are passed on. */
function whyNoValue({ message }: cel.CelError): string {
  const kind =
    /^found no matching overload for '[\w!<>=+*/%@.[\]-]+' applied to '[\w(), .]*'|field not found|unresolved attribute|out of bounds|overflow|(divide|modulus) by zero/.exec(
      message,
    );
  return `its expression has no value${kind ? ` (${kind[0]})` : ""}`;
}

function fromCel(value: cel.CelValue): unknown {
  if (cel.isCelUint(value)) return value.value;
  if (cel.isCelList(value)) return Array.from(value, fromCel);
  if (cel.isCelMap(value)) {
    return Object.fromEntries(
      Array.from(value, ([key, item]) => [fromCel(key) as string, fromCel(item)]),
    );
  }
  // A timestamp, a duration or a type has no one Avro value.
  const isScalar = typeof value !== "object" || value === null || ArrayBuffer.isView(value);
  return isScalar ? value : Symbol();
}
