import { getHeapStatistics } from "node:v8";
import { resourceLimits } from "node:worker_threads";
import { infrastructureError } from "../../errors/avro-bridge-error";
import { fault } from "../../errors/fault";
import { input } from "./input";

// One byte can become an object of a hundred, so `maxBytes` does not bound memory, and V8 ends the
// process when its heap is full. A datum of very many values is therefore watched as it grows.

/** Some megabytes at most. A datum with fewer values never pays for a check. */
export const VALUES_BETWEEN_CHECKS = 2 ** 16;

const MIB = 2 ** 20;

/** The most that V8 sets aside for new objects unless it is told otherwise: 48 MiB before Node 23. */
const LARGEST_YOUNG_GENERATION = (parseInt(process.versions.node) < 23 ? 48 : 192) * MIB;

/** Garbage counts as used, but V8 collects it long before this unless the heap is nearly full. */
const FULL = 0.9;

/** With more of the heap than this in other use, a datum that does not fit is not to blame. */
const OTHERWISE_EMPTY = 0.25;

/** Refuses the datum unless the heap has room, with `wantedBytes` more in one piece. */
export function checkHeap(offset: number, wantedBytes: number): void {
  input.valuesUntilCheck = VALUES_BETWEEN_CHECKS;
  const { used_heap_size: used, heap_size_limit: limit } = getHeapStatistics();
  if (input.otherHeapMib < 0) input.otherHeapMib = Math.floor(used / MIB);
  const usable = (oldGeneration ??= oldGenerationOf(limit));
  if (used + wantedBytes <= FULL * usable) return;
  const [size, help] = [Math.round(usable / MIB), "raise Node's --max-old-space-size"];
  if (input.otherHeapMib > OTHERWISE_EMPTY * size && wantedBytes <= usable) {
    const problem = `other data fills ${input.otherHeapMib} of this process's ${size} MiB`;
    throw infrastructureError(
      "OUT_OF_MEMORY",
      `no memory is left to decode the datum, as ${problem}; hold less, or ${help}`,
    );
  }
  const problem = `the datum's values need more memory than this process has (${size} MiB); ${help}`;
  throw fault("LIMIT_EXCEEDED", problem, offset);
}

let oldGeneration: number | undefined;

/** The room for objects that are kept. V8 tells only its sum with the room for new ones. */
function oldGenerationOf(limit: number): number {
  const semiSpace = flagValue("max-semi-space-size");
  // V8 rounds a semi-space up to a power of two, and keeps room for three.
  const young = semiSpace
    ? 3 * 2 ** Math.ceil(Math.log2(semiSpace)) * MIB
    : LARGEST_YOUNG_GENERATION;
  const given =
    (flagValue("max-old-space-size") ?? resourceLimits.maxOldGenerationSizeMb ?? 0) * MIB;
  // The program may have changed NODE_OPTIONS since it started.
  if (given > 0 && given < limit && given >= limit - young) return given;
  // Where V8 divides a small heap itself, new objects get a small share.
  return semiSpace ? limit - young : Math.max(limit - young, 0.8 * limit);
}

function flagValue(name: string): number | undefined {
  const flags = [...(process.env.NODE_OPTIONS ?? "").split(/\s+/), ...process.execArgv];
  const values = flags.map((flag) =>
    new RegExp(`^"?--?${name}=(\\d+)`).exec(flag.replaceAll("_", "-")),
  );
  const last = values.findLast((match) => match !== null);
  return last ? Number(last[1]) : undefined;
}
