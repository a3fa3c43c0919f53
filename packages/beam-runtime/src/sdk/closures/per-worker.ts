import { randomUUID } from "node:crypto";
import { types } from "node:util";
import { invalidOption, kindOf, messageOf } from "@avro-bridge/core-codec/internal/support";

type Close = (value: unknown) => unknown;
type Definition = [id: string, open: () => unknown, close?: Close];

const definitions = new WeakMap<object, Definition>();
const opened = new Map<string, { value: unknown; close?: Close }>();

/** The function that `perWorker` gives. Those of one id share a value, in whichever step they are. */
export function perWorkerGetter(...definition: Definition): () => unknown {
  const [id, open, close] = definition;
  const get = (): unknown => {
    const known = opened.get(id);
    if (known) return known.value;
    const value = open();
    opened.set(id, { value, close });
    // A retried bundle tries again, rather than meet the old failure.
    if (types.isPromise(value)) value.catch(() => opened.delete(id));
    return value;
  };
  definitions.set(get, definition);
  return get;
}

export const perWorkerDefinitionOf = (value: object): Definition | undefined =>
  definitions.get(value);

/**
 * Makes something once in each worker, on first use: a client, a cache, or anything else that cannot
 * be copied there. Steps call the function that this gives.
 *
 * @param open - Makes the value. If it is async, so is the function that this gives.
 * @param close - Called when a job that ran in this process ends, or when a worker is told to stop.
 * A worker can be killed without it, so a step must await its own writes.
 *
 * @example
 * const database = perWorker(() => new Pool(), (pool) => pool.end());
 * orders.map((order) => database().query("insert into orders values ($1)", [order.id]));
 */
export function perWorker<T>(open: () => T, close?: (value: Awaited<T>) => unknown): () => T {
  for (const fn of [open, close ?? open]) {
    if (typeof fn !== "function") {
      throw invalidOption("perWorker", `expected a function, found ${kindOf(fn)}`);
    }
  }
  return perWorkerGetter(randomUUID(), open, close as Close | undefined) as () => T;
}

/** Closes all that `perWorker` has opened in this process, the latest first. */
export async function closeWorkerValues(): Promise<void> {
  const all = [...opened.values()].reverse();
  opened.clear();
  for (const { value, close } of all) {
    try {
      await close?.(await value);
    } catch (error) {
      process.emitWarning(`a value of perWorker could not be closed: ${messageOf(error)}`);
    }
  }
}

let runningJobs = 0;

/** Runs a job whose steps may run in this process. The last such job to end closes what is open. */
export async function withWorkerValues<T>(job: () => Promise<T>): Promise<T> {
  runningJobs++;
  try {
    return await job();
  } finally {
    if (--runningJobs === 0) await closeWorkerValues();
  }
}
