import "@avro-bridge/beam-runtime";
import { Context, globalRegistry } from "apache-beam/coders/coders";

const { encodeAll, Reader } = require("./fake-runner");

const valueCoder = globalRegistry().getCoder("beam:coder:genericobjectjs:v1");
const keyCoder = globalRegistry().getCoder("avro_bridge:coder:key:v1");

export const encode = (...values: unknown[]) => Buffer.from(encodeAll(valueCoder, values));
export const encodeKey = (key: unknown) => Buffer.from(encodeAll(keyCoder, [key]));
export const decode = (bytes: Uint8Array): any =>
  valueCoder.decode(new Reader(bytes), Context.needsDelimiters);

export function thrownBy(action: () => unknown): any {
  try {
    action();
  } catch (error) {
    return error;
  }
  throw new Error("nothing was thrown");
}

export function nested(depth: number, wrap = (inner: unknown): unknown => ({ next: inner })) {
  let value: unknown = null;
  for (let level = 0; level < depth; level++) value = wrap(value);
  return value;
}
