// A worker that loads a module anew misses what the driver has since changed in it, through a setter
// or through exported data. An export that reads such state is copied instead, as it is now.
import { classify } from "../../coder/classify";
import { Tag } from "../../coder/format";
import { isChangingMethod, isObjectLike } from "../packing/changes";
import { noteEsModule } from "./es-modules";
import { exportsOf, type Origin, originOf } from "./exports-index";
import type { AnyFunction } from "../format";
import { readFunction } from "../reading/function-text";
import { internalsOf, scriptOf } from "../reading/inspector";
import { isLibraryFile } from "./module-files";
import { isModuleObject, memberOf } from "../packing/narrowing";
import { filesToLoad } from "./user-modules";
import type { Use } from "../reading/uses";
import { variablesOf } from "../reading/variables";

function changes({ assigned, members }: Use): boolean {
  return (
    assigned ||
    [...members].some(
      ([key, member]) => changes(member) || (member.called && isChangingMethod(key)),
    )
  );
}

/** CommonJS keeps an exported variable in a property of `exports`. */
function namesChangedBy(value: unknown): string[] {
  const text = typeof value === "function" ? readFunction(value as AnyFunction) : undefined;
  return [...(text?.variables ?? [])]
    .flatMap(([name, use]): [unknown, Use][] =>
      name === "exports" ? [...use.members] : [[name, use]],
    )
    .flatMap(([name, use]) => (changes(use) ? [String(name)] : []));
}

function isChangeable(value: unknown): boolean {
  if (!isObjectLike(value) || typeof value === "function" || isModuleObject(value)) return false;
  const tag = classify(value);
  const isData = tag === Tag.Object || tag === Tag.Array;
  return (isData && !Object.isFrozen(value)) || tag === Tag.Map || tag === Tag.Set;
}

/** The names and values that a function of the user's reads, by itself or through others. */
function reachOf(start: AnyFunction): Set<unknown> {
  const reached = new Set<unknown>([start]);
  const note = (name: unknown, value: unknown, use: Use): void => {
    reached.add(name);
    if (!isObjectLike(value)) return;
    reached.add(value);
    for (const [key, member] of use.members) {
      if (typeof key === "string") note(key, memberOf(value, key), member);
    }
  };
  for (const fn of reached) {
    const text = typeof fn === "function" && readFunction(fn as AnyFunction);
    if (!text || text.variables.size === 0) continue;
    const internals = internalsOf(fn as AnyFunction);
    const script = scriptOf(internals);
    if (isLibraryFile(script.file)) continue;
    noteEsModule(fn as AnyFunction, internals, script);
    for (const { name, value, use } of variablesOf(fn as AnyFunction, text, internals))
      note(name, value, use);
  }
  return reached;
}

function readsChangeableState(fn: AnyFunction, files: readonly string[]): boolean {
  const reached = reachOf(fn);
  return files
    .flatMap((file) => [...exportsOf(file)])
    .some(
      (value) =>
        (reached.has(value) && originOf(value)?.path.length !== 0 && isChangeable(value)) ||
        namesChangedBy(value).some((name) => reached.has(name)),
    );
}

/** Whether an export of the user's should be copied, if it can be. */
export function isBetterCopied(value: unknown, { module }: Origin): boolean {
  if (module === "" || isLibraryFile(module) || typeof value === "symbol") return false;
  if (typeof value !== "function") return true;
  const files = filesToLoad(module);
  return !files || readsChangeableState(value as AnyFunction, files);
}
