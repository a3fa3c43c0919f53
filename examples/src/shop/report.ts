import { FromConfluentAvro, groupGlobally, type PCollection } from "@avro-bridge/beam-transforms";

interface Total {
  customer: string;
  orders: number;
  amount: string;
  lastOrderId: bigint;
}

function printTable(totals: Iterable<Total>): void {
  const rows = [...totals].map((total) =>
    [total.customer, total.orders, total.amount, total.lastOrderId].map(String),
  );
  for (const [customer = "", ...figures] of [
    ["customer", "orders", "amount", "last order id"],
    ...rows.sort(),
  ]) {
    console.log(customer.padEnd(10) + figures.map((text, i) => text.padStart(8 + 7 * i)).join(""));
  }
}

/** Reads the encoded totals as a consumer would, and prints them from the worker. */
export function printTotals(messages: PCollection<unknown>, registry: string): void {
  messages.apply(new FromConfluentAvro<Total>({ registry })).apply(groupGlobally()).map(printTable);
}

/** Starts a clock. The function that it gives prints the rate and the registry's load since then. */
export async function startMeasuring(
  records: number,
  requestCount: () => Promise<number>,
): Promise<() => Promise<void>> {
  const [requestsBefore, start] = [await requestCount(), performance.now()];
  return async () => {
    const seconds = (performance.now() - start) / 1000;
    const [count, rate] = [records, Math.round(records / seconds)].map((n) =>
      n.toLocaleString("en-US"),
    );
    const requests = (await requestCount()) - requestsBefore;
    console.log(
      `\n${count} orders in ${seconds.toFixed(2)} s: ${rate} records per second, ${requests} registry requests`,
    );
  };
}
