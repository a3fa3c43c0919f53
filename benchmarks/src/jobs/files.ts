import { mkdirSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { crc32 } from "node:zlib";
import { createEncoder } from "@avro-bridge/core-codec";
import { createAvroFileWriter, openAvroFile } from "@avro-bridge/core-codec/container";
import { nestedOrder, valuesOf } from "../shapes";
import { Random } from "../shapes/random";
import { MESSAGE } from "./job";

const FILES = 4;
/** Making an order takes longer than any job spends on it, so these recur, with new ids. */
const DISTINCT_ORDERS = 10_000;

export function writeInput(
  folder: string,
  header: Buffer,
  records: number,
  customers: number,
): void {
  mkdirSync(folder);
  const orders = valuesOf(nestedOrder, DISTINCT_ORDERS);
  const encode = createEncoder(nestedOrder.schema);
  const random = new Random();
  for (let file = 0; file < FILES; file++) {
    const writer = createAvroFileWriter(join(folder, `${file}.avro`), MESSAGE, { codec: "null" });
    for (let n = file; n < records; n += FILES) {
      const order = orders[n % DISTINCT_ORDERS]!;
      order.id = random.long(1, 2 ** 48);
      (order.customer as { id: bigint }).id = random.long(1, customers);
      writer.write({ value: Buffer.concat([header, encode(order)]) });
    }
    writer.close();
  }
}

export function* recordsIn<T>(folder: string): Iterable<T> {
  for (const name of readdirSync(folder).filter((name) => /^[^._].*\.avro$/.test(name))) {
    yield* openAvroFile(join(folder, name)).records<T>();
  }
}

/** The same for two folders that hold the same records, in any order and any number of files. */
export function digestOf(folder: string): string {
  let [records, sum] = [0, 0];
  for (const record of recordsIn<{ value?: Buffer }>(folder)) {
    records++;
    sum = (sum + crc32(record.value ?? Object.entries(record).join())) >>> 0;
  }
  return `${records} records, with the checksum ${sum}`;
}
