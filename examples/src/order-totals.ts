// Orders of three schema versions in, totals per customer out. Run it with `npm start`.
import {
  count,
  CreateValues,
  FromConfluentAvro,
  groupBy,
  max,
  runPipeline,
  sum,
  ToConfluentAvro,
} from "@avro-bridge/beam-transforms";
import { withLocalRegistry } from "./shop/local-registry";
import { type Order, produceOrders, schemaPath } from "./shop/orders";
import { printTotals, startMeasuring } from "./shop/report";

const ORDERS = 200_000;

void withLocalRegistry(async (registry, requestCount) => {
  const messages = new CreateValues(await produceOrders(registry, ORDERS));
  const printSummary = await startMeasuring(ORDERS, requestCount);
  const schemaFile = schemaPath("customer-total");

  await runPipeline((root) => {
    const totals = root
      .apply(messages)
      .apply(new FromConfluentAvro<Order>({ registry, topic: "orders", version: "latest" }))
      .apply(
        groupBy("customer")
          .combining("id", count, "orders")
          .combining("amount", sum, "amount")
          .combining("id", max, "lastOrderId"),
      )
      .apply(new ToConfluentAvro({ registry, topic: "totals", schemaFile, autoRegister: true }));

    printTotals(totals, registry);
  }, process.argv.slice(2));

  await printSummary();
});
