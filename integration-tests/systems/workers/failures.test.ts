import { existsSync } from "node:fs";
import { CreateValues, FromConfluentAvro } from "@avro-bridge/beam-transforms";
import { groupGlobally, type PCollection, type Root } from "apache-beam";
import { count, sum } from "apache-beam/transforms/combiners";
import { reshuffle } from "apache-beam/transforms/utils";
import { type FaultyProxy, startFaultyProxy } from "../../support/faulty-proxy";
import { type Cluster, JOB_TIMEOUT_MS, RUNNERS, startCluster } from "./cluster";

const { FIRST_ID, frame, messages, order, ranges, schemas } = require("./orders");
const { dieAt, noteSchemaId, show } = require("./probes");

jest.setTimeout(JOB_TIMEOUT_MS);

const ORDERS = 60_000;
const COMPLETE = [
  show({ count: ORDERS, sum: FIRST_ID * BigInt(ORDERS) + BigInt((ORDERS * (ORDERS - 1)) / 2) }),
];

const total = (ids: PCollection<bigint>) =>
  ids.apply(
    groupGlobally<bigint>()
      .combining((id) => id, count, "count")
      .combining((id) => id, sum as any, "sum"),
  );

describe.each(RUNNERS)("on %s, with workers in other processes", (runner) => {
  let cluster: Cluster;
  let proxy: FaultyProxy;

  beforeAll(async () => void (cluster = await startCluster(runner)));
  afterAll(() => cluster.close());
  beforeEach(async () => void (proxy = await startFaultyProxy(cluster.registry)));
  afterEach(() => proxy.close());

  /** Messages that reach the workers from the runner, in several chunks. The last version is rare. */
  const incoming = (root: Root) =>
    root
      .apply(new CreateValues(ranges(ORDERS, cluster.ids, 15_000)))
      .flatMap(messages)
      .apply(reshuffle());

  function orderIds(input: PCollection<Buffer>, attempts = 30) {
    const registry = { url: proxy.url, retry: { attempts, initialDelayMs: 100, maxDelayMs: 500 } };
    // With dead letters, so that an outage taken for bad data would show as missing records.
    const read = new FromConfluentAvro<{ id: bigint }>({ registry, schema: schemas[2] });
    return input.apply(read.withDeadLetters()).output.map((order) => order.id);
  }

  test("a slow registry and a late id lose nothing, and a worker fetches each id once", async () => {
    await proxy.inject({ fault: "delay", ms: 500 });
    await cluster.run((root) => {
      const noted = incoming(root).map(noteSchemaId, { file: cluster.fileOf("met") });
      cluster.save("slow", total(orderIds(noted)));
    });
    expect(cluster.saved("slow")).toEqual(COMPLETE);

    const met = cluster.saved("met").map((note) => note.split(" ")[1]);
    const paths = (await proxy.requests()).map(({ path }) => path);
    const fetched = paths.flatMap((path) => /ids\/(\d+)(\?|$)/.exec(path)?.[1] ?? []);
    expect(new Set(met).size).toBe(3);
    expect(fetched.sort()).toEqual(met.sort());
    // The other requests look for migration rules, a few for each id that a worker meets.
    expect(paths.length).toBeLessThanOrEqual(8 * met.length);
  });

  test("a registry that fails for a while and returns loses nothing", async () => {
    await proxy.inject({ fault: "reset", times: 2 }, { fault: "html", status: 503, forMs: 1_500 });
    await cluster.run((root) => cluster.save("recovered", total(orderIds(incoming(root)))));
    expect(cluster.saved("recovered")).toEqual(COMPLETE);
    const faults = new Set((await proxy.requests()).map(({ fault }) => fault));
    expect(faults).toEqual(new Set(["reset", "html", undefined]));
  });

  test("a registry that stays down fails the job, with the cause", async () => {
    await proxy.outage();
    const job = cluster.run((root) => cluster.save("down", total(orderIds(incoming(root), 2))));
    await expect(job).rejects.toMatchObject({
      family: "infrastructure",
      code: "REGISTRY_UNAVAILABLE",
    });
    expect(cluster.saved("down")).toEqual([]);
  });

  test("a bad record fails the job, with its code and path", async () => {
    const truncated = frame(cluster.ids, 2, order(1)).subarray(0, -1);
    const job = cluster.run((root) =>
      root
        .apply(new CreateValues([truncated]))
        .apply(new FromConfluentAvro({ registry: cluster.registry })),
    );
    await expect(job).rejects.toMatchObject({ family: "data", code: "TRUNCATED", path: "token" });
  });

  test("a killed worker fails the job, even in a last stage that has no output", async () => {
    const job = cluster.run((root) => orderIds(incoming(root)).map(dieAt, { at: FIRST_ID + 7n }));
    await expect(job).rejects.toMatchObject({
      code: "JOB_FAILED",
      message: expect.stringContaining("was ended by SIGKILL"),
    });
  });

  // Beam's Python runner has no retries.
  if (runner !== "flink") return;

  test("a killed worker is replaced when the runner retries, and nothing is missing", async () => {
    const marker = cluster.fileOf("killed");
    await cluster.run(
      (root) => {
        const ids = orderIds(incoming(root)).map(dieAt, { at: FIRST_ID + 7n, marker });
        cluster.save("retried", total(ids));
      },
      // Beam passes its retry options on to Flink only in streaming mode.
      { streaming: true, numberOfExecutionRetries: 2, executionRetryDelay: 100 },
    );
    expect([existsSync(marker), cluster.saved("retried")]).toEqual([true, COMPLETE]);
  });
});
