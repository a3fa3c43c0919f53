// The three jobs, as a user would write them.
import { join } from "node:path";
import {
  count,
  FromConfluentAvro,
  groupBy,
  type PCollection,
  ReadFromAvroFiles,
  type Root,
  sum,
  ToConfluentAvro,
  WriteToAvroFiles,
} from "@avro-bridge/beam-transforms";
import { type Job, MESSAGE, type Message, type Order, SUMMARY, TOPIC } from "./job";

const customerOf = (order: Order): bigint => order.customer.id;

function resultOf(orders: PCollection<Order>, { name, registry }: Job): PCollection<object> {
  switch (name) {
    case "copy":
      return orders
        .apply(new ToConfluentAvro({ registry, topic: TOPIC, version: "latest" }))
        .map((value) => ({ value }));
    case "totals":
      return orders.apply(
        groupBy(customerOf, "customer")
          .combining("id", count, "orders")
          .combining((order) => order.items[0]!.quantity, sum, "figure"),
      );
    case "shuffle":
      return orders.apply(groupBy(customerOf)).map(({ key, value }) => ({
        customer: key,
        orders: value.length,
        figure: value.reduce((last, { id }) => (id > last ? id : last), 0n),
      }));
  }
}

export function buildJob(root: Root, job: Job): void {
  const { name, input, output, registry } = job;
  const orders = root
    .apply(new ReadFromAvroFiles<Message>({ path: input }))
    .map((message) => message.value)
    .apply(new FromConfluentAvro<Order>({ registry, topic: TOPIC, version: "latest" }));
  const schema = name === "copy" ? MESSAGE : SUMMARY;
  resultOf(orders, job).apply(
    new WriteToAvroFiles({ path: join(output, "part"), schema, codec: "null" }),
  );
}
