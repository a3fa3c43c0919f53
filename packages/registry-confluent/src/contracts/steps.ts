import { AvroBridgeError } from "@avro-bridge/core-codec";
import { dataError } from "@avro-bridge/core-codec/internal/support";
import { type ActiveRule, describeRule } from "./active-rules";
import { isKeyRefused } from "./encryption/key-ring";
import { Misfit } from "./plain-values";

/**
 * One rule, ready to run. It gives the record to go on with, and never changes the one it got.
 * Domain rules see the codec's values with no logical types, migrations JSON, encoding rules bytes.
 */
export type Step = (record: unknown) => unknown;

/** Why a rule fails for one record. The message must hold nothing of the record. */
export function ruleFailed(rule: ActiveRule, problem: string, path?: string): AvroBridgeError {
  const place = path ? ` at ${path}` : "";
  return dataError("RULE_FAILED", `${describeRule(rule)} failed${place}: ${problem}`, {
    path: path || undefined,
  });
}

/** A step that is followed by its rule's action for success or failure. */
export function withActions(rule: ActiveRule, step: Step): Step {
  return async (record) => {
    let result: unknown;
    try {
      result = await step(record);
    } catch (error) {
      if (isTolerated(rule, error)) return record;
      throw error;
    }
    if (rule.mustFail) throw ruleFailed(rule, "its onSuccess action refuses the record");
    return result;
  };
}

function isTolerated({ mayFail, type, direction }: ActiveRule, error: unknown): boolean {
  if (!mayFail || !(error instanceof AvroBridgeError)) return false;
  if (!type.startsWith("ENCRYPT")) return error.family === "data";
  // A record never goes out in clear for want of a key, and an encrypted body is no record.
  if (direction === "WRITE" || type === "ENCRYPT_PAYLOAD") return false;
  return error.family === "data" || isKeyRefused(error);
}

export const inTurn =
  (steps: readonly Step[]): Step =>
  async (record) => {
    for (const step of steps) record = await step(record);
    return record;
  };

/** Blames a rule for a result that its schema cannot hold. */
export function fitted(rule: ActiveRule, fit: () => unknown): unknown {
  try {
    return fit();
  } catch (error) {
    if (!(error instanceof Misfit)) throw error;
    throw ruleFailed(rule, `its result does not fit the schema: ${error.message}`, error.path);
  }
}
