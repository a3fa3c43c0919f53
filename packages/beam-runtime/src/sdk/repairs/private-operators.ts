import { createOperator } from "apache-beam/worker/operators";

// The SDK is compiled so that each function lists what it captures, for shipping it to workers.
// That list is the only way to the operator classes that it does not export.
function captured<T>(owner: unknown, name: string): T {
  return (owner as { __closure(): Record<string, T> }).__closure()[name]!;
}

/** A class that the SDK's factory for the transform `urn` knows as `name`. */
export function privateOperator(urn: string, name = "cls"): { prototype: object } {
  return captured(captured<Map<string, unknown>>(createOperator, "operatorsByUrn").get(urn), name);
}
