import { setTimeout as sleep } from "node:timers/promises";
import {
  assignTimestamps,
  count,
  CreateValues,
  fixedWindows,
  groupBy,
  MapAsync,
  max,
  mean,
  type PCollection,
  sessions,
  slidingWindows,
  sum,
  windowInto,
  windowParam,
} from "@avro-bridge/beam-transforms";
import { type Cluster, JOB_TIMEOUT_MS, startCluster } from "./cluster";

const { show } = require("./probes");

// A sale each second, by three shops in turn, for two minutes.
const sales = Array.from({ length: 120 }, (_, n) => ({
  id: 2n ** 60n + BigInt(n),
  shop: "abc"[n % 3],
  amount: `${n}.10`,
  at: new Date(1_000 * n),
}));
type Sale = (typeof sales)[number];

/** The coder refuses its instances. */
class Tally {
  n = 0;
}
const tally = {
  createAccumulator: () => new Tally(),
  addInput: (all: Tally) => (all.n++, all),
  mergeAccumulators: (all: Iterable<Tally>) => [...all].reduce((a, b) => ((a.n += b.n), a)),
  extractOutput: (all: Tally) => all.n,
};

const withStart = (rows: PCollection<unknown>) =>
  rows.map((row, { window }: any) => [window.lookup().start.toNumber(), row], {
    window: windowParam(),
  });

const branches: Record<string, (sales: PCollection<Sale>) => PCollection<unknown>> = {
  totals: (sales) =>
    sales
      .apply(windowInto(fixedWindows(60)))
      .filter(async (sale) => (await sleep(1), sale.shop === "a"))
      .apply(new MapAsync((sale) => sleep(Number(sale.id % 7n), sale)))
      .flatMap(async (sale) => [sale])
      .apply(
        groupBy("shop")
          .combining("amount", sum, "total")
          .combining("amount", max, "most")
          .combining("at", mean, "at")
          .combining("id", (a, b) => (a > b ? a : b), "last"),
      )
      .apply(withStart),
  groups: (sales) =>
    sales
      .apply(windowInto(slidingWindows(120, 60)))
      .apply(groupBy("shop"))
      .map(({ key, value }) => [key, value.length, new Set(value.map(({ id }) => id)).size])
      .apply(withStart),
  sessions: (sales) =>
    sales.apply(windowInto(sessions(4))).apply(groupBy("shop").combining("id", count, "n")),
  tallies: (sales) => sales.apply(groupBy("shop").combining("id", tally, "n")),
};

describe("steps on Flink, with workers in other processes", () => {
  let cluster: Cluster;
  const expectSaved = (name: string, rows: unknown[]) =>
    expect(cluster.saved(name)).toEqual(rows.map(show).sort());

  beforeAll(async () => {
    cluster = await startCluster("flink");
    await cluster.run((root) => {
      const timed = root.apply(new CreateValues(sales)).apply(assignTimestamps((sale) => sale.at));
      for (const [name, branch] of Object.entries(branches)) cluster.save(name, branch(timed));
    });
  }, JOB_TIMEOUT_MS);
  afterAll(() => cluster.close());

  test("async steps keep windows, and aggregates are exact across workers", () => {
    expectSaved("totals", [
      [0, { shop: "a", total: "572.00", most: "57.10", at: new Date(28_500), last: sales[57].id }],
      [
        60_000,
        { shop: "a", total: "1772.00", most: "117.10", at: new Date(88_500), last: sales[117].id },
      ],
    ]);
  });

  test("each value is in each of its windows' groups once", () => {
    const sizes = [
      [-60_000, 20],
      [0, 40],
      [60_000, 20],
    ];
    expectSaved(
      "groups",
      sizes.flatMap(([start, n]) => [..."abc"].map((shop) => [start, [shop, n, n]])),
    );
  });

  test.each(["sessions", "tallies"])("what cannot combine early does so later: %s", (name) => {
    expectSaved(
      name,
      [..."abc"].map((shop) => ({ shop, n: 40 })),
    );
  });

  test(
    "a rejection in the last step fails the job",
    async () => {
      const save = new MapAsync(() => sleep(5).then(() => Promise.reject(new Error("not saved"))));
      const job = cluster.run((root) => root.apply(new CreateValues([1, 2, 3])).apply(save));
      await expect(job).rejects.toThrow("not saved");
    },
    JOB_TIMEOUT_MS,
  );
});
