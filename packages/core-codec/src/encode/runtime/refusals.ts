import { isStackOverflow } from "../../codec/limits";
import { Fault, fault, isAllocationFailure } from "../../errors/fault";
import { AvroBridgeError } from "../../errors/avro-bridge-error";
import { kindOf } from "../../errors/kind-of";

/** For a value of the wrong kind. */
export function expected(what: string, value: unknown): Error {
  const failure = fault("INVALID_VALUE", `expected ${what}, found ${kindOf(value)}`);
  return Object.assign(failure, { absent: value === undefined });
}

/** For a value of the right kind that the type does not have. */
export function invalid(what: string, found: string): Error {
  return fault("INVALID_VALUE", `expected ${what}, found ${found}`);
}

export function outOfRange(problem: string): Error {
  return fault("OUT_OF_RANGE", problem);
}

/** Makes a fault of what a getter or a proxy has thrown. Its message may hold record content. */
export function asFault(thrown: unknown): unknown {
  if (thrown instanceof Fault || thrown instanceof AvroBridgeError) return thrown;
  if (isStackOverflow(thrown) || isAllocationFailure(thrown)) return thrown;
  const failure = fault(
    "INVALID_VALUE",
    "reading the value threw an error, which is this one's cause",
  );
  return Object.assign(failure, { cause: thrown });
}
