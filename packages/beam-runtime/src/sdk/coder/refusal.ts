import { AvroBridgeError } from "@avro-bridge/core-codec";
import { dataError, Fault, fault, kindOf, within } from "@avro-bridge/core-codec/internal/support";
import { classNameOf } from "./classify";
import { MAX_DEPTH } from "./format";

const BETWEEN = " between workers; ";

/** The fault to throw at a value that cannot travel. */
export function refusal(value: unknown): Error {
  return fault("INVALID_VALUE", describe(value).join(BETWEEN));
}

/** Adds a property to a fault's path. With no schema to ask, only an identifier passes for a field. */
export function withinProperty(thrown: unknown, name: string): unknown {
  return within(thrown, /^[A-Za-z_$][\w$]*$/.test(name) ? name : { key: name });
}

function toError(failure: Fault): AvroBridgeError {
  const place = failure.steps.length === 0 ? "" : ` at ${failure.path("hide")}`;
  const message = `cannot send ${failure.problem.replace(BETWEEN, () => place + BETWEEN)}`;
  return dataError(failure.code, message, { path: failure.path("show") || undefined });
}

function describe(value: unknown): [found: string, help: string] {
  const kind = kindOf(value);
  if (kind === "a Promise") return [kind, "await it in an async map first"];
  if (typeof value !== "object") return [kind, "elements must be data"];
  const name = classNameOf(Object.getPrototypeOf(value) as object);
  return [
    name ? `an instance of ${name}` : "an object with a prototype of its own",
    "convert it to plain data, or register a class of yours with requireForSerialization",
  ];
}

export function tooDeep(): AvroBridgeError {
  return dataError(
    "LIMIT_EXCEEDED",
    `a value sent between workers is nested more than ${MAX_DEPTH} deep, or contains itself`,
  );
}

/** The error to report for whatever writing or reading an element threw. */
export function explain(thrown: unknown): unknown {
  if (thrown instanceof Fault) return toError(thrown);
  if (thrown instanceof AvroBridgeError) return thrown;
  const { name, code } = (thrown ?? {}) as { name?: unknown; code?: unknown };
  if (name !== "RangeError" && code !== "ERR_STRING_TOO_LONG") return thrown;
  return dataError(
    "LIMIT_EXCEEDED",
    "a value sent between workers is larger or deeper than Node.js allows",
    { cause: thrown },
  );
}
