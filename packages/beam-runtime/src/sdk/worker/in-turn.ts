import type { ProcessResult } from "apache-beam/worker/operators";

/**
 * Calls `step` for each item, and waits whenever it returns a promise. That promise is the
 * back-pressure from further down. Until the first one, nothing is asynchronous.
 */
export function inTurn<T>(items: Iterable<T>, step: (item: T) => ProcessResult): ProcessResult {
  if (Array.isArray(items)) return throughArray(items as T[], step);
  const iterator = items[Symbol.iterator]();
  const pending = advance(iterator, step);
  return pending === null ? null : resume(pending, iterator, step);
}

/** Saves an iterator's calls for as long as nothing waits. */
function throughArray<T>(items: readonly T[], step: (item: T) => ProcessResult): ProcessResult {
  for (let index = 0; index < items.length; index++) {
    const pending = step(items[index]!);
    if (pending !== null) return resume(pending, items.slice(index + 1).values(), step);
  }
  return null;
}

function advance<T>(iterator: Iterator<T>, step: (item: T) => ProcessResult): ProcessResult {
  for (let next = iterator.next(); !next.done; next = iterator.next()) {
    try {
      const pending = step(next.value);
      if (pending !== null) return pending;
    } catch (error) {
      abandon(iterator);
      throw error;
    }
  }
  return null;
}

async function resume<T>(
  first: Promise<void>,
  iterator: Iterator<T>,
  step: (item: T) => ProcessResult,
): Promise<void> {
  for (let pending: ProcessResult = first; pending !== null; pending = advance(iterator, step)) {
    try {
      await pending;
    } catch (error) {
      abandon(iterator);
      throw error;
    }
  }
}

/** Lets a generator run its `finally` blocks, as `for...of` does. */
function abandon(iterator: Iterator<unknown>): void {
  try {
    iterator.return?.();
  } catch {
    // The failure that ended the loop is the one to report.
  }
}
