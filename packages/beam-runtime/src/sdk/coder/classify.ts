import { types } from "node:util";
import { Long } from "../libraries";
import { Tag } from "./format";
import { registeredNameOf } from "./registered-classes";

const tagsByPrototype = new Map<unknown, Tag>([
  [Object.prototype, Tag.Object],
  [null, Tag.BareObject],
  [Array.prototype, Tag.Array],
  [Buffer.prototype, Tag.Buffer],
  [Uint8Array.prototype, Tag.Uint8Array],
  [Date.prototype, Tag.Date],
  [Map.prototype, Tag.Map],
  [Set.prototype, Tag.Set],
]);

const builtIns: readonly [name: string, is: (value: object) => boolean, tag: Tag][] = [
  ["Array", Array.isArray, Tag.Array],
  ["Uint8Array", types.isUint8Array, Tag.Uint8Array],
  ["Date", types.isDate, Tag.Date],
  ["Map", types.isMap, Tag.Map],
  ["Set", types.isSet, Tag.Set],
];

/** The name of the class that a prototype belongs to, if it belongs to one. */
export function classNameOf(prototype: object): string | undefined {
  const owner: unknown = Object.getOwnPropertyDescriptor(prototype, "constructor")?.value;
  return typeof owner === "function" ? owner.name : undefined;
}

/** How an object travels, or `undefined` if it would not arrive as it is. */
export function classify(value: object): Tag | undefined {
  const prototype = Object.getPrototypeOf(value) as object;
  const tag = tagsByPrototype.get(prototype);
  if (tag !== undefined) return tag;

  // Another realm, such as a test runner's, has prototypes of its own.
  const name = classNameOf(prototype);
  if (name === "Object" && Object.getPrototypeOf(prototype) === null) return Tag.Object;
  const builtIn = builtIns.find(([, is]) => is(value));
  if (builtIn) return builtIn[0] === name ? builtIn[2] : undefined;

  if (Long.isLong(value)) return value.unsigned ? Tag.UnsignedLong : Tag.Long;
  return registeredNameOf(prototype) === undefined ? undefined : Tag.Instance;
}
