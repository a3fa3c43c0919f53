import "apache-beam/runners/direct_runner";
import { createOperator, type registerOperatorConstructor } from "apache-beam/worker/operators";

// The SDK is compiled so that each function lists what it captures, for shipping it to workers.
// That list is the only way to the operator classes that it does not export.
function captured<T>(owner: unknown, name: string): T {
  return (owner as { __closure(): Record<string, T> }).__closure()[name]!;
}

type Factory = Parameters<typeof registerOperatorConstructor>[1];

// A copy, as repairs register factories of their own.
const factories = new Map(captured<Map<string, Factory>>(createOperator, "operatorsByUrn"));

/** The SDK's own factory of operators for the transform `urn`. */
export const stockFactory = (urn: string): Factory => factories.get(urn)!;

/** A class that the SDK's factory for the transform `urn` knows as `name`. */
export function privateOperator(urn: string, name = "cls"): { prototype: object } {
  return captured(stockFactory(urn), name);
}
