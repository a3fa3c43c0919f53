// Debezium's change events flattened to rows, with its dates, decimals and JSON as plain values.
import {
  CreateValues,
  FromConfluentAvro,
  runPipeline,
  ToConfluentAvro,
} from "@avro-bridge/beam-transforms";
import { withLocalRegistry } from "./shop/local-registry";

interface Order {
  id: number;
  total: string;
  due: string;
  options: { gift?: boolean };
}

interface Change {
  before: Order | null;
  after: Order | null;
  op: string;
}

const columns = [
  { name: "id", type: "int" },
  {
    name: "total",
    type: {
      type: "record",
      name: "io.debezium.data.VariableScaleDecimal",
      fields: [
        { name: "scale", type: "int" },
        { name: "value", type: "bytes" },
      ],
    },
  },
  { name: "due", type: { type: "int", "connect.name": "io.debezium.time.Date" } },
  { name: "options", type: { type: "string", "connect.name": "io.debezium.data.Json" } },
];

const envelope = {
  type: "record",
  name: "shop.public.orders.Envelope",
  fields: [
    { name: "before", type: ["null", { type: "record", name: "Value", fields: columns }] },
    { name: "after", type: ["null", "Value"] },
    { name: "op", type: "string" },
  ],
};

// What Debezium stores for an insert, an update and a delete, which a tombstone follows.
const placed = { id: 1, total: { scale: 2, value: Buffer.of(4, 206) }, due: 19782, options: "{}" };
const changed = { ...placed, options: '{"gift":true}' };
const stored = [
  { before: null, after: placed, op: "c" },
  { before: placed, after: changed, op: "u" },
  { before: changed, after: null, op: "d" },
  null,
];

void withLocalRegistry((registry) =>
  runPipeline((root) => {
    const topic = "shop.public.orders";
    root
      .apply(new CreateValues(stored))
      .apply(new ToConfluentAvro({ registry, topic, schema: envelope, autoRegister: true }))
      .apply(
        new FromConfluentAvro<Change | null>({
          registry,
          connectTypes: true,
          converters: {
            "io.debezium.data.Json": { decode: (text: string): unknown => JSON.parse(text) },
          },
        }),
      )
      .flatMap((change) => {
        // A tombstone has no row, and neither has the event of a truncated table.
        const row = change?.after ?? change?.before;
        return row ? [{ ...row, deleted: change?.op === "d" }] : [];
      })
      .map((row) => console.log(JSON.stringify(row)));
  }, process.argv.slice(2)),
);
