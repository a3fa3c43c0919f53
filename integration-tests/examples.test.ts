import { execFile } from "node:child_process";
import { join } from "node:path";
import { promisify } from "node:util";
import { startAzureServer } from "./support/azure-server";

async function run(name, env = {}) {
  const script = join(__dirname, "../examples/dist", `${name}.js`);
  const { stdout, stderr } = await promisify(execFile)(process.execPath, [script], {
    env: { ...process.env, FORCE_COLOR: "0", ...env },
  });
  expect(stderr).toBe("");
  return stdout.trim().split("\n");
}

test("the demo totals every order, and prints nothing else", async () => {
  const { sampleOrder } = require("../examples/dist/shop/orders");
  const totals = new Map();
  for (let n = 0; n < 200_000; n++) {
    const { customer, amount, id } = sampleOrder(n);
    const [orders, cents] = totals.get(customer) ?? [0, 0];
    totals.set(customer, [orders + 1, cents + Math.round(amount * 100), id]);
  }
  const rows = [...totals]
    .sort()
    .map(([name, [orders, cents, id]]) => `${name} ${orders} ${(cents / 100).toFixed(2)} ${id}`);

  expect((await run("order-totals")).map((line) => line.replace(/ +/g, " "))).toEqual([
    "customer orders amount last order id",
    ...rows,
    "",
    expect.stringMatching(
      /^200,000 orders in [\d.]+ s: [\d,]+ records per second, (\d|1[0-3]) registry requests$/,
    ),
  ]);
});

test("key and value", async () => {
  expect(await run("key-and-value")).toEqual([
    "{ code: 'kettle' } { units: 12 }",
    "{ code: 'toaster' } null",
  ]);
});

test("dead letters", async () => {
  const kinds = (await run("dead-letters")).map((line) => line.split(/[ :]/)[0]);
  expect(kinds).toEqual([
    "order",
    "order",
    "order",
    "BAD_FRAMING",
    "UNKNOWN_SCHEMA_ID",
    "TRUNCATED",
  ]);
});

test("a multi-event topic", async () => {
  expect(await run("multi-event-topic")).toEqual([
    "paid 1250 cents",
    "shipped by post",
    "other: { reason: 'too big' }",
  ]);
});

test("Azure", async () => {
  const azure = await startAzureServer();
  const { tenantId, clientId, clientSecret, authorityHost } = azure.config.credential;
  const lines = await run("azure", {
    AZURE_SCHEMA_REGISTRY_URL: azure.url,
    AZURE_SCHEMA_GROUP: "shop",
    AZURE_TENANT_ID: tenantId,
    AZURE_CLIENT_ID: clientId,
    AZURE_CLIENT_SECRET: clientSecret,
    AZURE_AUTHORITY_HOST: authorityHost,
  }).finally(azure.close);
  expect(lines).toEqual(["{ page: '/kettles' }", "{ page: '/cart' }"]);
});

test("Avro files", async () => {
  expect(await run("avro-files")).toEqual([
    "3000 orders in orders-00000-of-00002.avro orders-00001-of-00002.avro",
  ]);
});

test("Debezium's change events", async () => {
  const row = { id: 1, total: "12.30", due: "2024-02-29" };
  expect((await run("debezium-rows")).map((line) => JSON.parse(line))).toEqual([
    { ...row, options: {}, deleted: false },
    { ...row, options: { gift: true }, deleted: false },
    { ...row, options: { gift: true }, deleted: true },
  ]);
});
