// A user's job. The tests compile it as CommonJS and as an ES module.
import {
  CreateValues,
  FromConfluentAvro,
  runPipeline,
  ToConfluentAvro,
} from "@avro-bridge/beam-transforms";
import "@avro-bridge/kafka-io";
import { startLocalRegistry } from "@avro-bridge/registry-confluent/local";
import * as beam from "apache-beam";
import { centsOf } from "./money.cjs";

interface Order {
  id: bigint;
  price: string;
}

const schema = {
  type: "record",
  name: "Order",
  fields: [
    { name: "id", type: "long" },
    { name: "price", type: { type: "bytes", logicalType: "decimal", precision: 9, scale: 2 } },
  ],
};
const orders = Array.from({ length: 100 }, (_, i): Order => ({
  id: 2n ** 60n + BigInt(i % 10),
  price: "1.25",
}));

function build(root: beam.Root, registry: string): void {
  const decoded = root
    .apply(new CreateValues(orders))
    .apply(new ToConfluentAvro({ registry, topic: "orders", schema, autoRegister: true }))
    .apply(new FromConfluentAvro<Order>({ registry }));
  // @ts-expect-error -- it would compile if the types had not been found
  void (decoded satisfies beam.PCollection<string>);

  const counters = { total: beam.counter("cents"), remote: beam.counter("remote") };
  decoded.map(centsOf).map(
    function add(cents, { total, remote, driver }) {
      total.increment(cents);
      if (process.pid !== driver) remote.increment();
    },
    { ...counters, driver: process.pid },
  );
  decoded.apply(beam.groupBy("id")).map(
    function count(_: unknown, { ids }: { ids: beam.Counter }) {
      ids.increment();
    },
    { ids: beam.counter("ids") },
  );
}

async function main(): Promise<void> {
  const registry = await startLocalRegistry();
  try {
    const { counters } = await runPipeline((root) => build(root, registry.url), process.argv);
    console.log(`${counters.cents} cents, ${counters.ids} ids, ${counters.remote} on a worker`);
  } finally {
    await registry.close();
  }
}

void main();
