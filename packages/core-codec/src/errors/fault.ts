import { isStackOverflow } from "../codec/limits";
import { quote } from "../schema/names";
import { type AvroBridgeError, dataError, infrastructureError } from "./avro-bridge-error";
import type { ErrorCode } from "./error-code";

/**
 * One step of a path: a field's name, an array's index, a map's key, or the spelling of a step
 * that stands for many, such as `[]`.
 */
export type Step = string | number | { readonly key: string } | { readonly spelling: string };

/**
 * A failure on its way out of a walk over a value. Each level adds its step as the fault passes,
 * so a path costs nothing until it is needed. It captures no stack, as trying a branch may throw.
 */
export class Fault {
  /** Innermost first. */
  readonly steps: Step[] = [];
  /** Whether no value was there at all, which for a field has a code of its own. */
  absent = false;
  cause?: unknown;

  constructor(
    readonly code: ErrorCode,
    readonly problem: string,
    readonly offset?: number,
  ) {}

  /** The path. Map keys are record content, so they stay out of messages. */
  path(keys: "show" | "hide"): string {
    const spell = (step: Step): string => {
      if (typeof step === "number") return `[${step}]`;
      if (typeof step === "string") return `.${step}`;
      if ("spelling" in step) return step.spelling;
      return `[${keys === "show" ? quote(step.key) : "*"}]`;
    };
    return this.steps.map(spell).reverse().join("").replace(/^\./, "");
  }
}

/** Makes a fault for `throw`. It becomes a real error at the edge of the walk. */
export function fault(code: ErrorCode, problem: string, offset?: number): Error {
  return new Fault(code, problem, offset) as unknown as Error;
}

function overLimit(what: string, limit: string, value: number, offset?: number): Error {
  return fault("LIMIT_EXCEEDED", `${what} than limits.${limit} (${value}) allows`, offset);
}

export const tooLarge = (limit: number, offset?: number): Error =>
  overLimit("the datum has more bytes", "maxBytes", limit, offset);

export const tooDeep = (limit: number, offset?: number): Error =>
  overLimit("the datum nests deeper", "maxDepth", limit, offset);

export const tooManyZeroWidth = (limit: number, offset?: number): Error =>
  overLimit("the datum has more items that take no bytes", "maxZeroWidthItems", limit, offset);

/** Adds a step to the path of a fault, for a `catch` to throw on. */
export function within(thrown: unknown, step: Step): unknown {
  if (thrown instanceof Fault) thrown.steps.push(step);
  return thrown;
}

/** Whether the system had no memory for a buffer, which says nothing about the datum. */
export function isAllocationFailure(thrown: unknown): boolean {
  const { code, message } = (thrown ?? {}) as { code?: unknown; message?: unknown };
  return code === "ERR_MEMORY_ALLOCATION_FAILED" || message === "Array buffer allocation failed";
}

/** The error that callers see for something thrown in a walk. */
export function errorFor(thrown: unknown, action: string): unknown {
  if (isStackOverflow(thrown)) {
    const problem = "the datum nests deeper than the call stack allows; lower limits.maxDepth";
    return dataError("LIMIT_EXCEEDED", `cannot ${action} the datum: ${problem}`);
  }
  if (isAllocationFailure(thrown)) {
    const message = `no memory is left to ${action} the datum`;
    return infrastructureError("OUT_OF_MEMORY", message, { cause: thrown });
  }
  return thrown instanceof Fault ? errorForFault(thrown, action) : thrown;
}

function errorForFault(failure: Fault, action: string): AvroBridgeError {
  const { code, problem, offset, cause, absent, steps } = failure;
  const shown = failure.path("hide");
  const place = shown.length > 200 ? `${shown.slice(0, 100)} ... ${shown.slice(-100)}` : shown;
  const at = offset === undefined ? "" : ` at byte ${offset}`;
  return dataError(
    absent && typeof steps[0] === "string" ? "MISSING_FIELD" : code,
    `cannot ${action} ${place || "the datum"}${at}: ${problem}`,
    { path: failure.path("show") || undefined, offset, cause },
  );
}
