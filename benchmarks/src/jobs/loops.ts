// The three jobs as hand-written loops over the same codec: the limit for one thread.
import { mkdirSync } from "node:fs";
import { join } from "node:path";
import { createDecoder, createEncoder } from "@avro-bridge/core-codec";
import { createAvroFileWriter } from "@avro-bridge/core-codec/container";
import { recordsIn } from "./files";
import { type Job, MESSAGE, type Message, type Order, SUMMARY } from "./job";

export function runLoop({ name, input, output, schema, header: hex }: Job): void {
  const header = Buffer.from(hex, "hex");
  const [decode, encode] = [createDecoder<Order>(schema), createEncoder<Order>(schema)];
  const eachOrder = (take: (order: Order) => void): void => {
    for (const { value } of recordsIn<Message>(input)) take(decode(value.subarray(header.length)));
  };
  mkdirSync(output, { recursive: true });
  const writer = createAvroFileWriter(
    join(output, "part.avro"),
    name === "copy" ? MESSAGE : SUMMARY,
    {
      codec: "null",
    },
  );

  if (name === "copy") {
    eachOrder((order) => writer.write({ value: Buffer.concat([header, encode(order)]) }));
  } else if (name === "totals") {
    const totals = new Map<bigint, { customer: bigint; orders: number; figure: number }>();
    eachOrder(({ customer: { id }, items }) => {
      let total = totals.get(id);
      if (!total) totals.set(id, (total = { customer: id, orders: 0, figure: 0 }));
      total.orders++;
      total.figure += items[0]!.quantity;
    });
    for (const total of totals.values()) writer.write(total);
  } else {
    const groups = new Map<bigint, Order[]>();
    eachOrder((order) => {
      const group = groups.get(order.customer.id);
      if (group) group.push(order);
      else groups.set(order.customer.id, [order]);
    });
    for (const [customer, orders] of groups) {
      const figure = orders.reduce((last, { id }) => (id > last ? id : last), 0n);
      writer.write({ customer, orders: orders.length, figure });
    }
  }
  writer.close();
}
