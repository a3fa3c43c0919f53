import { LRUCache } from "lru-cache";
import type { ValueMapping } from "../logical/mapping";
import type { ParsedSchema } from "../schema/model";

const programs = new LRUCache<string, object>({ max: 500, maxSize: 2 * 1024 * 1024 });
const numbers = new WeakMap<object, number>();
let objectsNumbered = 0;

/** Compiles once for the same schemas and settings, so that a second user gets optimised code. */
export function compileOnce<T extends object>(
  schemas: readonly ParsedSchema[],
  settings: { readonly mapping: ValueMapping; readonly [setting: string]: unknown },
  compile: () => T,
): T {
  const { converters = {}, ...mapping } = settings.mapping;
  const identities = Object.entries(converters).map(([name, it]) => [
    name,
    // eslint-disable-next-line @typescript-eslint/unbound-method -- they are not called here
    it && [it, it.decode, it.encode].map((part) => part && numberOf(part)),
  ]);
  const key = JSON.stringify([schemas.map(numberOf), { ...settings, mapping }, identities]);
  let program = programs.get(key) as T | undefined;
  if (program === undefined) {
    program = compile();
    programs.set(key, program, { size: schemas.reduce((sum, { text }) => sum + text.length, 0) });
  }
  return program;
}

function numberOf(object: object): number {
  if (!numbers.has(object)) numbers.set(object, objectsNumbered++);
  return numbers.get(object)!;
}
