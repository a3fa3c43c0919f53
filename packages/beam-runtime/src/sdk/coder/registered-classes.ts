import * as serialization from "apache-beam/serialization";

const registered = serialization.registeredObjects as { name: string; builtin: unknown }[];
const names = new Map<unknown, string>();
const prototypes = new Map<string, object>();
let indexed = 0;

/** Takes in what `requireForSerialization` has been given since the last call. */
function catchUp(): void {
  for (; indexed < registered.length; indexed++) {
    const { name, builtin } = registered[indexed]!;
    const className = /^beam:(.*)\.prototype$/.exec(name)?.[1];
    if (className === undefined || typeof builtin !== "object" || builtin === null) continue;
    if (!names.has(builtin)) names.set(builtin, className);
    prototypes.set(className, builtin);
  }
}

/** The name under which every worker knows a class, such as the SDK's windows. */
export function registeredNameOf(prototype: unknown): string | undefined {
  catchUp();
  return names.get(prototype);
}

export function registeredPrototypeOf(name: string): object | undefined {
  catchUp();
  return prototypes.get(name);
}
