import type { ErrorCode } from "@avro-bridge/core-codec";
import { kindOf } from "@avro-bridge/core-codec/internal/support";
import { Digits } from "./digits";

/** JSON that does not fit its type. The path is filled in as the failure travels outward. */
export class ValueProblem extends Error {
  path = "";

  constructor(
    readonly code: ErrorCode,
    message: string,
  ) {
    super(message);
  }
}

export function mismatch(expected: string, json: unknown): ValueProblem {
  const found = json instanceof Digits ? "a number" : kindOf(json);
  return new ValueProblem("INVALID_VALUE", `expected ${expected}, found ${found}`);
}

export function within(error: unknown, step: string): unknown {
  if (error instanceof ValueProblem) error.path = step + error.path;
  return error;
}

export const isJsonObject = (json: unknown): json is Record<string, unknown> =>
  typeof json === "object" && json !== null && !Array.isArray(json) && !(json instanceof Digits);
