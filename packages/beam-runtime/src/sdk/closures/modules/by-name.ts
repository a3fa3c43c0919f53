// Decides which values a worker finds for itself, and remembers them for a worker in this process.
import { isBuiltin } from "node:module";
import "../../serialiser";
import * as serialization from "apache-beam/serialization";
import { originOf } from "./exports-index";
import type { FileAddress, ModuleAddress, Node } from "../format";
import { addressOf, isLibraryFile } from "./module-files";
import { filesToLoad } from "./user-modules";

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
