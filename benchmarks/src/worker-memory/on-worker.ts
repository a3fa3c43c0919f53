// What the workers run. They load this file by its path.
import { appendFileSync } from "node:fs";
import { createEncoder } from "@avro-bridge/core-codec";
import "@avro-bridge/beam-runtime";
import { requireForSerialization } from "apache-beam/serialization";

export const schema = {
  type: "record",
  name: "Event",
  fields: [
    { name: "id", type: "long" },
    { name: "text", type: "string" },
  ],
};

export const MESSAGE_BYTES = 250;

const encode = createEncoder(schema);
const text = "x".repeat(MESSAGE_BYTES - 5);

/** One element becomes all of a worker's share, so the worker must wait for the runner to read. */
export function* generate(count: number, notes: { file: string }): Iterable<Uint8Array> {
  for (let id = 0; id < count; id++) yield sample(encode({ id, text }), notes);
}

let seen = 0;

/** Passes an element on, and now and then notes this process's resident memory in `file`. */
export function sample<T>(element: T, { file }: { file: string }): T {
  if (seen++ % 2_000 === 0) appendFileSync(file, `${process.memoryUsage.rss()}\n`);
  return element;
}

requireForSerialization(__filename, { generate, sample });
