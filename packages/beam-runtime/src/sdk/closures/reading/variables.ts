import { createRequire } from "node:module";
import path from "node:path";
import { pathToFileURL } from "node:url";
import type { AnyFunction } from "../format";
import {
  type FunctionText,
  IMPORT_META,
  LEXICAL_THIS,
  PARENT_CLASS,
  sourceTextOf,
} from "./function-text";
import { type Internals, internalsOf, lexicalThisOf, scriptOf, sourceOf } from "./inspector";
import type { Use } from "./uses";

/** A variable that a function captures. */
export interface Variable {
  readonly name: string;
  readonly use: Use;
  readonly value: unknown;
  /** Its declaration has not run yet, or V8 would not tell. */
  readonly unknown?: true;
}

/** Node 20 shows a variable as `undefined` until its declaration has run; later ones throw. */
function isDeclaredBelow(name: string, internals: Internals): boolean {
  if (parseInt(process.versions.node) > 20) return false;
  const { lineNumber, columnNumber = 0 } = internals.location!;
  const lines = sourceOf(scriptOf(internals)).split("\n");
  const above = [...lines.slice(0, lineNumber), lines[lineNumber]?.slice(0, columnNumber)];
  const word = `${name.replaceAll("$", "\\$")}(?![\\w$])`;
  const declaration = new RegExp(`\\b(const|let|class)\\s+${word}`);
  return declaration.test(lines.join("\n")) && !new RegExp(`\\b${word}`).test(above.join("\n"));
}

function importMetaOf(file: string): object {
  return { url: pathToFileURL(file).href, filename: file, dirname: path.dirname(file) };
}

/** The function that is a method or an accessor. */
export function methodAt(owner: object, key: PropertyKey): unknown {
  const descriptor = Object.getOwnPropertyDescriptor(owner, key) as Record<string, unknown>;
  const method = descriptor.value ?? descriptor.get ?? descriptor.set;
  return typeof method === "function" ? method : undefined;
}

function keyOfMethod(owner: AnyFunction, source: string): unknown {
  const matches = (holder: object): unknown[] =>
    Reflect.ownKeys(holder).filter((key) => {
      const method = key === "constructor" ? undefined : methodAt(holder, key);
      return method !== undefined && sourceTextOf(method).endsWith(source);
    });
  return [owner.prototype as object, owner].flatMap(matches)[0];
}

/** The variables that a function captures. A name that no scope has is a global: the worker's. */
export function variablesOf(
  fn: AnyFunction,
  { variables, methodNames, placeholders }: FunctionText,
  internals = internalsOf(fn),
): Variable[] {
  return [...variables].flatMap(([name, use]): Variable[] => {
    const unknown = [{ name, use, value: undefined, unknown: true as const }];
    if (name === IMPORT_META) return [{ name, use, value: importMetaOf(scriptOf(internals).file) }];
    if (name === PARENT_CLASS) return [{ name, use, value: Object.getPrototypeOf(fn) }];
    if (methodNames.has(name))
      return [{ name, use, value: keyOfMethod(fn, methodNames.get(name)!) }];
    const scope = internals.scopes.find(({ object }) => name in object);
    if (!scope && name === LEXICAL_THIS) {
      const self = lexicalThisOf(fn, placeholders);
      return self ? [{ name, use, value: self.value }] : unknown;
    }
    // The SDK gave each step a `require`, in an ES module too.
    if (!scope && name === "require") {
      const { file } = scriptOf(internals);
      return [{ name, use, value: createRequire(path.isAbsolute(file) ? file : __filename) }];
    }
    if (!scope) return [];
    let value: unknown;
    try {
      value = scope.object[name];
    } catch {
      return unknown;
    }
    return value === undefined && isDeclaredBelow(name, internals)
      ? unknown
      : [{ name, use, value }];
  });
}
