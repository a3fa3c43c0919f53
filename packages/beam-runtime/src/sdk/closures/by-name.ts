// Decides which values a worker finds for itself, and remembers them for a worker in this process.
import { isBuiltin } from "node:module";
import { types } from "node:util";
import "../serialiser";
import * as serialization from "apache-beam/serialization";
import { Tag } from "../coder/format";
import { classify } from "../coder/classify";
import { findChange, isObjectLike } from "./changes";
import { exportsOf, type Origin, originOf } from "./exports-index";
import type { AnyFunction, FileAddress, ModuleAddress, Node } from "./format";
import { readFunction } from "./function-text";
import { addressOf, isLibraryFile } from "./module-files";
import { memberOf } from "./narrowing";
import { filesToLoad } from "./user-modules";
import { variablesOf } from "./variables";

const registered = serialization.registeredObjects as { name: string; builtin: unknown }[];
const registeredNames = new Map<unknown, string>();
let registeredCount = 0;

/** The name under which `requireForSerialization` was given a value. */
export function registeredNameOf(value: unknown): string | undefined {
  for (const { name, builtin } of registered.slice(registeredCount)) {
    if (!registeredNames.has(builtin)) registeredNames.set(builtin, name);
  }
  registeredCount = registered.length;
  return registeredNames.get(value);
}

export const registeredValueOf = (name: string): unknown =>
  registered.find((entry) => entry.name === name)?.builtin;

/** Whether a value is the language's, Node's or an installed package's. */
export function isFromLibrary(value: unknown): boolean {
  const module = originOf(value)?.module;
  return module !== undefined && (module === "" || isLibraryFile(module));
}

const neededFiles = new Set<string>();

/** The files that steps built in this process load on their workers. */
export const filesForWorkers = (): string[] => [...neededFiles];

/** Where a worker finds a module, if it can load it. Staging then takes the module along. */
export function moduleAddressOf(module: string): ModuleAddress | undefined {
  if (isBuiltin(module)) return module;
  const files = filesToLoad(module);
  const address = files && addressOf(module);
  if (address) for (const file of files) neededFiles.add(file);
  return address;
}

/** A test runner has its own copies of modules, which only this finds again. */
const localValues = new Map<string, unknown>();

/** Keeps the value of a node that names it, so that this process need not load anything. */
export function keepLocally<T extends Node | FileAddress>(name: T, value: unknown): T {
  localValues.set(JSON.stringify(name), value);
  return name;
}

export function localOr(name: Node | FileAddress, load: () => unknown): unknown {
  const key = JSON.stringify(name);
  return localValues.has(key) ? localValues.get(key) : load();
}

function changesItsModule(fn: AnyFunction): boolean {
  const text = readFunction(fn);
  const rules = { mayChange: isFromLibrary, isUserCode: () => true, memberOf };
  return (text?.variables.size ? variablesOf(fn, text) : []).some(
    ({ value, use }) => use.assigned || findChange(value, use, rules) !== undefined,
  );
}

/**
 * Whether the driver may have changed a module since it loaded, through a setter or through data
 * that it exports. A worker that loaded it anew would miss that.
 */
function mayHaveChanged(module: string): boolean {
  return [...exportsOf(module)].some((value) => {
    if (typeof value === "function") return changesItsModule(value as AnyFunction);
    if (!isObjectLike(value) || types.isProxy(value)) return false;
    const path = originOf(value)?.path;
    if (path?.length === 0 || path?.at(-1) === "prototype") return false;
    const tag = classify(value);
    const isData = tag === Tag.Object || tag === Tag.Array;
    return (isData && !Object.isFrozen(value)) || tag === Tag.Map || tag === Tag.Set;
  });
}

/** Whether an export of the user's should be copied, if it can be, to arrive as it is now. */
export function isBetterCopied(value: unknown, { module, path }: Origin): boolean {
  if (module === "" || isLibraryFile(module) || path.at(-1) === "prototype") return false;
  if (typeof value === "symbol") return false;
  if (typeof value !== "function") return true;
  return !readFunction(value as AnyFunction)?.isClass && mayHaveChanged(module);
}
