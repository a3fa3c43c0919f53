import { MapAsync, runPipeline } from "@avro-bridge/beam-runtime";
import * as beam from "apache-beam";
import { collect, range, withPlace } from "./collect";

/** Counts calls. Each takes some turns of the event loop, and no set time. */
beforeEach(() => {
  globalThis.probe = {
    started: 0,
    running: 0,
    peak: 0,
    async call(value: unknown, turns = 1) {
      this.started++;
      this.peak = Math.max(this.peak, ++this.running);
      while (turns-- > 0) await new Promise(setImmediate);
      this.running--;
      if (value === "bad") throw new Error("refused");
      return value;
    },
  };
});

describe("filter", () => {
  test("keeps what is truthy, in a run of steps and beside a branch", async () => {
    const outputs = await collect(range(10), (numbers) => {
      const odd = numbers.filter((n) => n % 2).map((n) => n * 10);
      const few = odd.filter((n) => n < 40).map((n) => `${n}`);
      return beam.P([few, odd.filter((n) => n > 80)]).apply(beam.flatten());
    });
    expect(outputs).toEqual(["10", "30", 90]);
  });

  test("takes a context, and refuses what is no function", async () => {
    const { counters } = await runPipeline((root) => {
      const numbers = root.apply(beam.create([1, 2, 3]));
      const context = { seen: beam.counter("seen") };
      const kept = numbers.filter(async (n, { seen }) => (seen.increment(), n > 1), context);
      kept.map((_, { kept }) => kept.increment(), { kept: beam.counter("kept") });
      expect(() => numbers.filter("id" as any)).toThrow("filter: expected a function");
    });
    expect(counters).toEqual({ seen: 3, kept: 2 });
  });
});

const steps: Record<string, (input: beam.PCollection<any>) => beam.PCollection<any>> = {
  map: (input) => input.map((x) => globalThis.probe.call(x)),
  "map with a context": (input) =>
    input.map((x, { turns }) => globalThis.probe.call(x, turns), { turns: 1 }),
  "map to a thenable": (input) =>
    input.map(function lazy(x) {
      return { then: (ok: any, no: any) => globalThis.probe.call(x).then(ok, no) };
    }),
  filter: (input) => input.filter(async (x) => (await globalThis.probe.call(x)) !== "no"),
  flatMap: (input) => input.flatMap(async (x) => [await globalThis.probe.call(x)]),
  "flatMap to promises": (input) => input.flatMap((x) => [globalThis.probe.call(x)]),
  "an async generator": (input) =>
    input.flatMap(async function* generate(x) {
      yield await globalThis.probe.call(x);
    }),
  "a DoFn": (input) =>
    input.apply(beam.parDo({ process: async (x) => [await globalThis.probe.call(x)] })),
  MapAsync: (input) =>
    input.apply(new MapAsync((x) => globalThis.probe.call(x), { concurrency: 1 })),
};

describe.each(Object.entries(steps))("async: %s", (_, step) => {
  test("is awaited one element at a time, and keeps timestamps and windows", async () => {
    const outputs = await collect([1_000, 61_000, 0], (times) => {
      const timed = times.apply(beam.assignTimestamps((time) => time));
      return withPlace(step(timed.apply(beam.windowInto(beam.fixedWindows(60)))));
    });
    expect(outputs).toEqual([
      [1_000, "1000", 0],
      [61_000, "61000", 60_000],
      [0, "0", 0],
    ]);
    expect(probe).toMatchObject({ started: 3, running: 0, peak: 1 });
  });

  test("fails the job on a rejection, also as the last step", async () => {
    const job = runPipeline((root) => void step(root.apply(beam.create(["a", "bad"]))));
    await expect(job).rejects.toThrow("refused");
  });
});

test("an async filter drops elements, and the steps after it go on", async () => {
  const outputs = await collect(["a", "no", "b"], (all) => steps.filter(all).map((x) => x + x));
  expect(outputs).toEqual(["aa", "bb"]);
});

test("a flatMap's promises all end before one's rejection fails the job", async () => {
  const job = collect([0], (input) =>
    input.flatMap(function three() {
      return ["bad", "bad", "a"].map((x, i) => probe.call(x, 5 * i));
    }),
  );
  await expect(job).rejects.toThrow("refused");
  expect(probe.running).toBe(0);
});

test("a flatMap that returns no iterable says so", async () => {
  const job = collect([1], (input) => input.flatMap(async (n) => n));
  await expect(job).rejects.toThrow("must return an iterable or nothing, found a number");
});

describe("MapAsync", () => {
  test("keeps as many calls in flight as it may, and their order", async () => {
    const step = new MapAsync((n: number) => globalThis.probe.call(n, n % 7), { concurrency: 5 });
    expect(await collect(range(200), (numbers) => numbers.apply(step))).toEqual(range(200));
    expect(probe.peak).toBe(5);
  });

  test("goes on past a slow call, but not without bound", async () => {
    async function slowFirst(n: number) {
      await globalThis.probe.call(n, n === 0 ? 200 : 1);
      return globalThis.probe.started;
    }
    const step = new MapAsync(slowFirst, { concurrency: 3 });
    expect((await collect(range(100), (numbers) => numbers.apply(step)))[0]).toBe(12);
  });

  test.each([
    ["a call", ["a", "b", "bad"]],
    ["the step before", ["a", "b", "before"]],
    ["the step after", ["after", "a", "b"]],
  ])("ends every call before it reports the failure of %s", async (_, values) => {
    const job = collect(values, (input) =>
      input
        .map((x) => (x === "before" ? probe.call("bad", 0) : x))
        .apply(new MapAsync((x) => globalThis.probe.call(x, x.length === 1 ? 50 : 1)))
        .map((x) => (x === "after" ? probe.call("bad", 0) : x)),
    );
    await expect(job).rejects.toThrow("refused");
    expect(probe).toMatchObject({ running: 0, peak: 3 });
  });

  test("checks its arguments", () => {
    expect(() => new MapAsync(String, { concurrency: 0 })).toThrow("an integer of at least 1");
    expect(() => new MapAsync(undefined as any)).toThrow("expected a function");
  });
});

describe("assignTimestamps", () => {
  const stamp = (times: unknown[]) =>
    collect(times, (input) => withPlace(input.apply(beam.assignTimestamps(async (time) => time))));

  test("takes Dates, numbers and bigints", async () => {
    const outputs = await stamp([new Date(-5), 1.7e12, -0.5, 2n ** 53n + 1n, -3n]);
    const times = outputs.map(([, time]) => time);
    expect(times).toEqual(["-5", "1700000000000", "-1", "9007199254740993", "-3"]);
  });

  test.each([
    [null, "found null"],
    ["2024-01-01", "found a string"],
    [NaN, "found NaN"],
    [new Date(NaN), "found an invalid Date"],
    [1_700_000_000_000_000_000n, "beyond Beam's range"],
  ])("refuses %p", (time, message) => expect(stamp([time])).rejects.toThrow(message));
});
