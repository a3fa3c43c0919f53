import { compileErrors } from "./support/compile";

const prelude = `
import * as bridge from "avro-bridge";
import type { TypedSchema } from "avro-bridge/core-codec";
import { type KafkaMessage, WriteToKafka } from "avro-bridge/kafka-io";
import { runTransform } from "avro-bridge/testing";
import { type PCollection, withName } from "apache-beam";
const { FromAvro, FromAzureAvro, FromConfluentAvro, ToAvro, ToAzureAvro, ToConfluentAvro } = bridge;
type Same<A, B> = (<X>() => X extends A ? 1 : 2) extends <X>() => X extends B ? 1 : 2 ? true : false;
declare function is<Wanted>(): <T>(c: PCollection<T>, ...proof: Same<T, Wanted> extends true ? [] : [never]) => void;
declare function of<T>(): PCollection<T>;
declare class Money { private cents: bigint; plus(other: Money): Money }
interface Line { sku: string; qty: number }
interface Order { id: bigint; price: string; at: Date; state: "NEW" | "PAID"; note: string | null; lines: Line[]; tags: { [key: string]: bigint } }
interface Paid { cents: bigint }
interface Sent { to: string }
type Generated<T, Name, Defaults = [], Logical = []> = string & { readonly __value?: T; readonly __name?: Name; readonly __defaults?: Defaults; readonly __logical?: Logical };
declare const schema: Generated<Order, "shop.Order", ["qty", "tags"], ["price", "at"]>, older: TypedSchema<Order>;
declare const paid: Generated<Paid, "shop.Paid">, sent: Generated<Sent, "shop.Sent">;
declare const events: TypedSchema<{ "shop.Paid": Paid } | { "shop.Sent": Sent }>;
declare const bytes: PCollection<Buffer>, messages: PCollection<KafkaMessage>, orders: PCollection<Order>;
const registry = "url", topic = "t", azure = { url: "url", credential: { token: "t" } };
type With<Changes> = Omit<Order, keyof Changes> & Changes;
`;

const exact = [
  `is<Order>()(bytes.apply(new FromAvro({ schema })))`,
  `is<Order | null>()(bytes.apply(new FromAvro({ schema }).keepTombstones()))`,
  `is<Order | null>()(bytes.apply(new FromConfluentAvro<Order>({ registry }).keepTombstones().withDeadLetters()).output)`,
  `is<Order>()(bytes.apply(new FromAzureAvro({ registry: azure, schema }).dropTombstones()))`,
  `is<number>()(bytes.apply(new FromAvro({ schema, longs: "number" })).map((order) => order.id))`,
  `is<number>()(bytes.apply(new FromAvro({ schema, longs: "number" })).map((order) => order.tags.a))`,
  `is<Date>()(bytes.apply(new FromAvro({ schema, longs: "number" })).map((order) => order.at))`,
  `is<Money>()(bytes.apply(new FromAvro({ schema: "" as TypedSchema<{ m: Money }>, longs: "number" })).map(({ m }) => m))`,
  `is<Order>()(messages.apply(new FromAvro({ schema, retain: "original" })).map((m) => m.value))`,
  `is<bigint>()(messages.apply(new FromAvro({ schema, retain: "original" })).map((m) => m.offset))`,
  `is<Order | null>()(messages.apply(new FromAvro({ schema, retain: "original" }).keepTombstones()).map((m) => m.value))`,
  `is<string | null>()(messages.apply(new FromAvro({ schema, retain: "original", plainKey: true }).dropTombstones()).map((m) => m.key))`,
  `is<Order>()(messages.apply(new FromAvro({ schema, retain: "original" }).withDeadLetters()).output.map((m) => m.value))`,
  `is<readonly [Paid, Order]>()(messages.apply(new FromAvro({ schema: paid, field: "key", retain: "original" })).apply(new FromAvro({ schema, retain: "original" })).map((m) => [m.key, m.value] as const))`,
  `is<Order | null>()(messages.apply(new FromAvro<bridge.Message<Order>>({ schema, retain: "original" }).keepTombstones()).map((m) => m.value))`,
  `is<Paid>()(bytes.apply(new FromAvro({ schema: events }).byRecordName(["shop.Paid"]))["shop.Paid"])`,
  `is<Sent>()(bytes.apply(new FromConfluentAvro({ registry, schema: [paid, sent] }).byRecordName(["shop.Paid", "shop.Sent"]).withDeadLetters())["shop.Sent"])`,
  `is<Paid>()(messages.apply(new FromAvro({ schema: events, retain: "original" }).byRecordName(["shop.Paid"]))["shop.Paid"].map((m) => m.value))`,
  `is<Buffer>()(orders.apply(new ToAvro({ schema })))`,
  `is<Buffer>()(orders.apply(new ToAvro({ recordName: "R" })))`,
  `is<Buffer | null>()(of<Order | null>().apply(new ToConfluentAvro({ registry, topic, schema })))`,
  `is<Buffer>()(orders.apply(new ToConfluentAvro({ registry, topic, schema }).withDeadLetters()).output)`,
  `is<bridge.PayloadWithHeaders>()(orders.apply(new ToConfluentAvro({ registry, topic, schema, framing: "header" })))`,
  `is<bridge.PayloadWithHeaders>()(orders.apply(new ToAzureAvro({ registry: azure, group: "g", schema })))`,
  `is<Buffer | null>()(of<{ key: string; value: Order | null }>().apply(new ToAvro({ schema, retain: "original" })).map((m) => m.value))`,
  `is<string>()(of<{ key: string; value: Order }>().apply(new ToAvro({ schema, retain: "original" })).map((m) => m.key))`,
  `is<Order>()(bytes.apply(new FromAvro({ schema, converters: { decimal: { decode: (text) => text.trim() } } })))`,
  `is<Buffer>()(orders.apply(new ToConfluentAvro({ registry, topic, schema, strategy: ({ topic }) => topic.trim() })))`,
];

/** Each of these runs correctly, and compiled when the outputs were untyped. */
const accepted = [
  `messages.apply(new FromAvro({ schema, retain: "original" })).map((m) => [m.key.toString(), m.timestamp.getTime(), m.headers[0].value.length])`,
  `of<unknown>().apply(new FromAvro({ schema, retain: "original" })).map((m) => m.anything.at.all + m.value.price)`,
  `messages.apply(new FromConfluentAvro({ registry, retain: "original" })).map((m) => m.value.anything)`,
  `messages.apply(new FromAvro({ schema, retain: "original" })).map((m: bridge.Message<Order>) => m.value)`,
  `messages.apply(new FromAvro({ schema, retain: "original" }).keepTombstones()).apply(new ToAvro({ schema, retain: "original" })).apply(new WriteToKafka({ kafka: "host:1", topic }))`,
  `bytes.apply(new FromAvro({ schema, longs: "number" })).apply(new ToAvro({ schema }))`,
  `of<With<{ id: number; price: number; at: string; state: string; lines: readonly { sku: string }[]; tags: Map<string, number> }>>().apply(new ToAvro({ schema }))`,
  `of<Omit<Order, "note" | "tags">>().apply(new ToAvro({ schema }))`,
  `of<With<{ note: { string: string } }>>().apply(new ToAvro({ schema }))`,
  `of<{ id: number; price: number }>().apply(withName("Write", new ToAvro({ schema: older })))`,
  `of<Paid | { "shop.Sent": Sent }>().apply(new ToAvro({ schema: events }))`,
  `[of<unknown>().apply(new ToAvro({ schema })), of<object>().apply(new ToAvro({ schema })), of<any>().apply(new ToAvro({ schema })), of<Record<string, unknown>>().apply(new ToAvro({ schema })), of<With<{ id: unknown }>>().apply(new ToAvro({ schema }))]`,
  `of<{ id: string }>().apply(new ToAvro({ schema }).withDeadLetters())`,
  `of<{ id: string }>().apply(new ToAvro({ schema, onError: { fallback: null } }))`,
  `of<{ payload: Order }>().apply(new ToAvro<Order>({ schema, field: "payload" }))`,
  `of<{ payload: Order }>().apply(new ToAvro({ schema, field: "payload" }))`,
  `(options: bridge.ToAvroOptions<Order>) => of<{ payload: Order }>().apply(new ToAvro(options)).map((m) => m.payload)`,
  `(map: Record<string, string>) => orders.apply(new ToConfluentAvro({ registry: map, topic, schema })).map((m) => m.headers)`,
  `<T,>(schema: TypedSchema<T>, values: PCollection<T>): PCollection<T> => values.apply(new ToAvro({ schema })).apply(new FromAvro({ schema }))`,
  `<T,>(schema: TypedSchema<T>): PCollection<T> => messages.apply(new FromAvro({ schema, retain: "original" })).map((m) => m.value)`,
  `const reader: bridge.FromAvro<Order> = new FromAvro({ schema }), writers: bridge.ToAvro[] = [new ToAvro({ schema }), new ToAvro()], one: bridge.ToAvro<Order> = new ToAvro({ schema })`,
  `let reader = new FromAvro({ schema }), writer = new ToAvro({ schema }); reader = new FromAvro({ schema, evolution: "exact" }); writer = new ToAvro({ schema, extraFields: "ignore" })`,
  `bytes.apply(topic ? new FromAvro({ schema }) : new FromConfluentAvro({ registry, schema })).map((o) => o.id)`,
  `class Mine extends FromAvro<Order> { constructor() { super({ schema }); } }; bytes.apply(new Mine()).map((o) => o.id)`,
  `async () => (await runTransform(new ToAvro({ schema }), [{ id: "x" }]))[0].length + (await runTransform(new FromAvro({ schema, retain: "original" }), []))[0].key`,
];

const refused = [
  `messages.apply(new FromAvro({ schema, retain: "original" })).map((m) => m.value.missing)`,
  `messages.apply(new FromAvro({ schema, retain: "original" })).map((m) => m.ofset)`,
  `bytes.apply(new FromAvro({ schema }).keepTombstones()).map((order) => order.id)`,
  `bytes.apply(new FromAvro({ schema, longs: "number" })).map((order) => order.id + 1n)`,
  `orders.apply(new ToAvro({ schema })).map((payload) => payload.id)`,
  `of<With<{ id: string }>>().apply(new ToAvro({ schema }))`,
  `of<With<{ id: string }>>().apply(new ToAvro({ schema: older }))`,
  `of<With<{ id: string }>>().apply(new ToAvro<Order>({ schema }))`,
  `of<With<{ state: "PAYED" }>>().apply(new ToConfluentAvro({ registry, topic, schema }))`,
  `of<With<{ lines: { sku: number }[] }>>().apply(new ToAzureAvro({ registry: azure, group: "g", schema }))`,
  `of<Omit<Order, "price">>().apply(new ToAvro({ schema }))`,
  `of<Sent>().apply(new ToAvro({ schema: older }))`,
  `of<string>().apply(new ToAvro({ schema: older }))`,
  `of<{ value: Sent }>().apply(new ToAvro({ schema, retain: "original" }))`,
  `of<{ key: string; value: Order }>().apply(new ToAvro({ schema }))`,
  `new FromAvro({ schema, rules: "ignore" })`,
  `is<bigint>()(bytes)`,
];

test("types reach from a reader to a writer, and refuse only what would fail", () => {
  // One module, as each would make the compiler work the prelude out again.
  const lines = [
    ...[...exact, ...accepted].map((code) => `{ ${code}; }`),
    ...refused.flatMap((code) => ["// @ts-expect-error", `${code};`]),
  ];
  const source = [...prelude.split("\n"), ...lines];
  const errors = compileErrors({ types: source.join("\n") }).map((error) => {
    const line = Number(/:(\d+):/.exec(error)![1]);
    return `${error}\n${source[line - 1].startsWith("//") ? source[line] : source[line - 1]}`;
  });
  expect(errors).toEqual([]);
}, 180_000);
