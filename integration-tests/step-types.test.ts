import { compileErrors } from "./support/compile";

const prelude = `
import { count, MapAsync, max, mean, min, sum } from "avro-bridge";
import * as bridge from "avro-bridge";
import * as beam from "apache-beam";
import type { KV, PCollection, PTransform } from "apache-beam";
import * as sdk from "apache-beam/transforms/combiners";
import { reshuffle } from "apache-beam/transforms/utils";
interface Order { id: bigint; customer: string; amount: string; items: number; at: Date; coupon?: string; tip: string | null }
type Event = { kind: "sale"; amount: string } | { kind: "visit"; page: string };
declare const orders: PCollection<Order>, maybe: PCollection<Order | null>, events: PCollection<Event>;
declare const anything: PCollection<any>, unknowns: PCollection<unknown>, objects: PCollection<object>;
declare const name: string;
type Same<A, B> = (<X>() => X extends A ? 1 : 2) extends <X>() => X extends B ? 1 : 2 ? true : false;
declare function holds<Wanted>(): <T>(collection: PCollection<T>, ...wrong: Same<T, Wanted> extends true ? [] : [T]) => void;
`;

/** An expression, and the exact type of its elements. */
const typed: [string, string][] = [
  [`orders.filter((order) => order.items > 1)`, `Order`],
  [`orders.filter(async (order) => order.items > 1)`, `Order`],
  [`maybe.filter((order) => order !== null)`, `Order`],
  [`events.filter((event) => event.kind === "visit").map((visit) => visit.page)`, `string`],
  [`orders.filter((order, { least }) => order.items > least, { least: 2 })`, `Order`],
  [`orders.map(async (order) => order.id)`, `bigint`],
  [`orders.map((order) => (order.items ? order.id : null))`, `bigint | null`],
  [`orders.map(async (order, { by }) => order.items * by, { by: 2 })`, `number`],
  [`orders.flatMap((order) => [order.id])`, `bigint`],
  [`orders.flatMap((order) => (order.tip ? [order.tip] : []))`, `string`],
  [`orders.flatMap(async (order) => [order.id])`, `bigint`],
  [`orders.flatMap(function* (order) { yield order.at; })`, `Date`],
  [`orders.flatMap(async function* (order) { yield order.at; })`, `Date`],
  [`orders.flatMap((order) => [1, 2].map(async () => order.id))`, `bigint`],
  [`orders.apply(new MapAsync(async (order) => order.id, { concurrency: 2 }))`, `bigint`],
  [`orders.apply(beam.parDo({ process: (order) => [order.id] }))`, `bigint`],
  [
    `orders.apply(beam.parDo({ async process(order) { return [order.id]; }, async finishBundle() {} }))`,
    `bigint`,
  ],
  [`orders.apply(beam.parDo({ async *process(order) { yield order.id; } }))`, `bigint`],
  [`orders.apply(beam.assignTimestamps((order) => order.at))`, `Order`],
  [`orders.apply(beam.assignTimestamps((order) => order.id))`, `Order`],
  [`orders.apply(beam.windowInto(beam.fixedWindows(60)))`, `Order`],
  [`orders.apply(beam.withName("hourly", beam.windowInto(beam.slidingWindows(60, 10))))`, `Order`],
  [
    `orders.apply(bridge.assignTimestamps((order) => order.at)).apply(bridge.windowInto(bridge.fixedWindows(60))).apply(bridge.groupBy("id"))`,
    `bridge.KV<bigint, Order[]>`,
  ],
  [`orders.apply(bridge.parDo({ process: async (order) => [order.id] }))`, `bigint`],
  [`orders.apply(reshuffle())`, `Order`],
  [`orders.apply((all) => all.map((order) => order.id))`, `bigint`],
  [`orders.apply(beam.groupBy("customer"))`, `KV<string, Order[]>`],
  [`orders.apply(beam.withName("by", beam.groupBy("id")))`, `KV<bigint, Order[]>`],
  [`orders.apply(beam.groupBy("coupon"))`, `KV<string | undefined, Order[]>`],
  [`orders.apply(beam.groupBy(["customer", "id"]))`, `KV<[string, bigint], Order[]>`],
  [`orders.apply(beam.groupBy((order) => order.at))`, `KV<Date, Order[]>`],
  [`events.apply(beam.groupBy("page"))`, `KV<string | undefined, Event[]>`],
  [`orders.apply(beam.groupGlobally())`, `Order[]`],
  [`orders.apply(beam.countGlobally())`, `number`],
  [`orders.apply(beam.countPerElement())`, `{ element: Order; count: number }`],
  [
    `orders.apply(beam.groupBy("customer").combining("amount", sum, "total").combining("id", count, "n").combining("at", max, "last").combining("id", mean, "mean").combining("tip", min, "tip"))`,
    `{ customer: string; total: string; n: number; last: Date; mean: number; tip: string | null }`,
  ],
  [
    `orders.apply(beam.groupBy(["customer", "items"]).combining((order) => order.id, sum, "ids"))`,
    `{ customer: string; items: number; ids: bigint }`,
  ],
  [
    `orders.apply(beam.groupBy((order: Order) => order.at, "day").combining("items", Math.max, "most"))`,
    `{ day: Date; most: number }`,
  ],
  [
    `orders.apply(beam.groupBy((order: Order) => order.id).combining((order) => order.at, min, "first").combining((order) => order.at, max, "last"))`,
    `{ key: bigint; first: Date; last: Date }`,
  ],
  [`orders.apply(beam.groupGlobally().combining("amount", mean, "mean"))`, `{ mean: string }`],
  [
    `orders.apply(beam.groupGlobally().combining("amount", sdk.sum, "a").combining("id", sdk.sum, "b").combining("items", sdk.sum, "c").combining("id", sdk.mean, "d").combining("id", sdk.count, "e").combining("at", sdk.max, "f").combining("amount", sdk.mean, "g"))`,
    `{ a: string; b: bigint; c: number; d: number; e: number; f: any; g: string }`,
  ],
];

/** Written when `apply` gave `any`. */
const released = [
  `orders.apply(beam.groupBy("customer")) as PCollection<KV<string, Iterable<Order>>>`,
  `orders.apply(beam.groupBy("customer")).map((group: KV<string, Iterable<Order>>) => group.key)`,
  `orders.apply(beam.groupBy("customer")).map((group: { key: string; value: Order[] }) => group.value.length)`,
  `orders.apply(beam.groupBy("customer")).flatMap((group: any) => { console.log(group); })`,
  `orders.apply(beam.groupBy<Order, string>("customer")).map((group: KV<string, Order[]>) => group.key)`,
  `orders.apply(beam.groupBy<Order, bigint>((order) => order.id).combining<number>((order) => order.items, sdk.sum, "n")).map((row: { n: number }) => row.n)`,
  `orders.apply(beam.groupBy<Order, bigint>((order) => order.id).combining((order) => order.items, sdk.sum, "a").combining((order) => order.items, sdk.sum, "b"))`,
  `orders.apply(new beam.GroupBy("customer")).map((group: KV<string, Order[]>) => group.key)`,
  `orders.apply(beam.groupBy(name)).map((group: KV<string, Order[]>) => group.key)`,
  `orders.apply(beam.groupBy([name]).combining(name, sdk.sum, name)).map((row: { n: number }) => row.n)`,
  `orders.apply(beam.groupBy("id").combining("items", (a, b) => a + b, "n")).map((row: { n: number }) => row.n)`,
  `orders.apply(beam.groupBy((order: any) => order.id).combining((x) => x, sdk.count, "n"))`,
  `orders.apply(beam.groupBy("id").combining("id", sdk.sum as any, "n")).map((row: { n: bigint }) => row.n)`,
  `orders.apply(beam.groupGlobally()).map((all: Order[]) => all.length)`,
  `for (const each of [anything, unknowns, objects]) each.apply(beam.groupBy("id"))`,
  `unknowns.apply(beam.groupBy("id")).map((group: KV<bigint, Order[]>) => group.key)`,
  `objects.apply(beam.groupBy("id").combining("items", sdk.sum, "n")).map((row: { id: bigint; n: number }) => row)`,
  `unknowns.apply(beam.windowInto(beam.fixedWindows(1))).map((order: Order) => order.id)`,
  `unknowns.apply(beam.assignTimestamps((order, time) => time.constructor.fromNumber(order.at)))`,
  `orders.apply(beam.assignTimestamps((order: Order, time: beam.Instant) => time.add(order.items)))`,
  `orders.map((order) => ({ a: order })).apply(beam.split(["a", "b"])).b`,
  `orders.apply((all) => all.apply(beam.partition(() => 0, 2)))[1]`,
  `orders.map((order) => [order.id, 1] as const).apply(beam.groupBy("0"))`,
  `const by: PTransform<PCollection<Order>, PCollection<KV<string, Iterable<Order>>>> = beam.groupBy("coupon"); orders.apply(by)`,
  `const by: beam.GroupBy<Order, string> = beam.groupBy("customer"); orders.apply(by)`,
  `const all: beam.GroupGlobally<Order> = beam.groupGlobally(); orders.apply(all)`,
  `const by = beam.groupBy("coupon"); orders.apply(by); beam.P(orders).apply(beam.groupBy("coupon"))`,
  `orders.apply(name ? beam.groupBy("customer") : beam.groupBy("id"))`,
  `<T extends { id: bigint }>(all: PCollection<T>): PCollection<KV<bigint, Iterable<T>>> => all.apply(beam.groupBy("id"))`,
  `<T, K>(all: PCollection<T>, key: (t: T) => K): PCollection<KV<K, Iterable<T>>> => all.apply(beam.groupBy(key))`,
  `<T,>(all: PCollection<T>, key: keyof T & string): PCollection<KV<unknown, Iterable<T>>> => all.apply(beam.groupBy(key))`,
  `<T,>(all: PCollection<T>): PCollection<T> => all.apply(beam.windowInto(beam.fixedWindows(1)))`,
  `<A, B>(all: PCollection<A>, fn: (a: A) => B): PCollection<B> => all.map(fn)`,
  `<A, B>(all: PCollection<A>, fn: (a: A) => B[]): PCollection<B> => all.flatMap(fn)`,
  `orders.map<string, undefined>((order: Order) => order.customer)`,
  `orders.flatMap((order, { seen }) => (seen.increment(), [order]), { seen: beam.counter("seen") })`,
  `const wide: PCollection<unknown> = orders, part: PCollection<{ id: bigint }> = orders`,
];

const refused = [
  `orders.apply(bridge.groupBy("custmer"))`,
  `orders.apply(beam.groupBy("custmer"))`,
  `orders.apply(beam.withName("by", beam.groupBy("custmer")))`,
  `orders.apply(beam.groupBy(["customer", "idd"]))`,
  `orders.apply(beam.groupBy("custmer").combining("amount", sum, "total"))`,
  `orders.apply(beam.groupBy("customer").combining("amont", sum, "total").combining("id", count, "n"))`,
  `orders.apply(beam.groupBy("customer").combining((order) => order.amont, sum, "total"))`,
  `orders.apply(beam.groupBy((order) => order.custmer))`,
  `events.apply(beam.groupBy("knd"))`,
  `orders.apply(beam.windowInto(beam.fixedWindows(1))).apply(beam.groupBy("custmer"))`,
  `orders.apply(beam.groupBy("customer").combining("amount", sum, "total")).map((row) => row.totl)`,
  `orders.apply(beam.groupBy("customer")).map((group: KV<number, Order[]>) => group.key)`,
  `orders.apply(beam.assignTimestamps((order) => order.when))`,
  `maybe.filter((order) => order.items > 1)`,
  `orders.apply(new MapAsync(async (order) => order.missing))`,
  `orders.apply(new MapAsync(async (event: Event) => event))`,
  `new MapAsync(async () => 1, { concurency: 2 })`,
  // The check that the first table relies on can fail.
  `holds<Order>()(anything)`,
];

test("steps keep their elements' types, and released programs still compile", () => {
  // One module is much quicker to check than a hundred.
  const lines = [
    ...prelude.split("\n"),
    ...typed.map(([code, type]) => `{ const it = ${code}; holds<${type}>()(it); }`),
    ...released.map((code) => `{ ${code}; }`),
    ...refused.flatMap((code) => [`// @ts-expect-error ${code}`, `{ ${code}; }`]),
  ];
  const errors = compileErrors({ steps: lines.join("\n") });
  expect(errors.map((error) => `${lines[Number(error.split(":")[1]) - 1]} ${error}`)).toEqual([]);
}, 180_000);
