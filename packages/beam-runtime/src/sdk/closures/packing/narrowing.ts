// Code that reads only `config.rate` needs only that member: not the password or the client beside it.
import { types } from "node:util";
import { descriptorOf } from "./changes";
import { originOf } from "../modules/exports-index";
import type { AnyFunction } from "../format";
import { readFunction } from "../reading/function-text";
import { ANY_MEMBER, type Use } from "../reading/uses";

/** Whether an object holds a module's exports, in any of the forms that compilers give them. */
export function isModuleObject(value: object): boolean {
  if (typeof value === "function") return false;
  if (types.isModuleNamespaceObject(value)) return true;
  const data = (key: PropertyKey): unknown => Object.getOwnPropertyDescriptor(value, key)?.value;
  if (data("__esModule") === true || data(Symbol.toStringTag) === "Module") return true;
  // Vitest wraps a CommonJS package in a proxy.
  if (types.isProxy(value)) return "default" in value;
  return originOf(data("default"))?.path.length === 0;
}

/** A member, unless it would take a getter of the user's to find it. */
export function memberOf(value: object, key: string): unknown {
  return isModuleObject(value) ? Reflect.get(value, key) : descriptorOf(value, key)?.value;
}

/** Whether an object with only the members that `use` names would do as well. */
export function canNarrow(value: object, use: Use): boolean {
  if (use.whole || use.members.has(ANY_MEMBER) || typeof value === "function") return false;
  if (isModuleObject(value)) return true;
  if (types.isProxy(value) || Object.prototype.toString.call(value) !== "[object Object]")
    return false;
  return [...use.members].every(([key, { called }]) => {
    const descriptor = descriptorOf(value, key as string);
    if (descriptor && !("value" in descriptor)) return false;
    if (!called || typeof descriptor?.value !== "function") return true;
    const text = readFunction(descriptor.value as AnyFunction);
    return text !== undefined && !text.receiver && !text.needs;
  });
}
