import { AvroBridgeError } from "@avro-bridge/core-codec";
import { dataError, kindOf } from "@avro-bridge/core-codec/internal/support";
import { classNameOf } from "./classify";
import { MAX_DEPTH } from "./format";

/** Thrown at a value that cannot travel. It collects its path on the way out. */
export class Refusal extends Error {
  private path = "";

  constructor(private readonly value: unknown) {
    super();
  }

  /** Adds a step to the path of whatever was thrown, if that is a refusal. */
  static at(step: string | number, thrown: unknown): unknown {
    if (thrown instanceof Refusal) {
      thrown.path = (typeof step === "number" ? `[${step}]` : `.${step}`) + thrown.path;
    }
    return thrown;
  }

  toError(): AvroBridgeError {
    const path = this.path.replace(/^\./, "") || undefined;
    const place = path === undefined ? "" : ` at ${path}`;
    const [found, help] = describe(this.value);
    return dataError("INVALID_VALUE", `cannot send ${found}${place} between workers; ${help}`, {
      path,
    });
  }
}

function describe(value: unknown): [found: string, help: string] {
  const kind = kindOf(value);
  if (kind === "a Promise") return [kind, "a function in a pipeline cannot be async"];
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
  if (thrown instanceof Refusal) return thrown.toError();
  if (thrown instanceof AvroBridgeError) return thrown;
  const { name, code } = (thrown ?? {}) as { name?: unknown; code?: unknown };
  if (name !== "RangeError" && code !== "ERR_STRING_TOO_LONG") return thrown;
  return dataError(
    "LIMIT_EXCEEDED",
    "a value sent between workers is larger or deeper than Node.js allows",
    { cause: thrown },
  );
}
