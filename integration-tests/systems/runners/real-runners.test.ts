import "@avro-bridge/beam-runtime";
import * as beam from "apache-beam";
import { CreateValues, FromAvro, runPipeline } from "@avro-bridge/beam-transforms";
import { AvroBridgeError } from "@avro-bridge/core-codec";
import { startRunner, type TestRunner } from "../support/runner";

jest.setTimeout(600_000);

describe.each(["flink", "universal"] as const)("on %s", (name) => {
  let runner: TestRunner;
  beforeAll(async () => void (runner = await startRunner(name)));
  afterAll(() => runner?.close());

  test("counters are totals over all workers and bundles", async () => {
    const { counters } = await runPipeline((root) => {
      root
        .apply(new CreateValues(Array.from({ length: 1000 }, (_, i) => i + 1)))
        .apply(beam.groupBy((n: number) => n % 10))
        .flatMap((group: any) => group.value)
        .map((n: number, { sum }: any) => sum.increment(n * 2 ** 20), { sum: beam.counter("sum") });
    }, runner.options);
    expect(counters.sum).toBe(500_500 * 2 ** 20);
  });

  test("a failed job throws the worker's own error", async () => {
    const items = { type: "array", items: "string" };
    const schema = { type: "record", name: "Order", fields: [{ name: "items", type: items }] };
    const build = (root: beam.Root) =>
      root
        .apply(new CreateValues([Buffer.of(4, 2, 65, 2, 0xff, 0)]))
        .apply(new FromAvro({ schema }));

    const error = await runPipeline(build, runner.options).catch((thrown) => thrown);
    expect(error).toBeInstanceOf(AvroBridgeError);
    expect(error).toMatchObject({ family: "data", code: "INVALID_UTF8", path: "items[1]" });
    expect(error.message).toBe((await runPipeline(build).catch((thrown) => thrown)).message);
  });

  test("a user's error keeps its text", async () => {
    const failing = runPipeline((root) => {
      root.apply(new CreateValues([1])).map(function explode() {
        throw new RangeError('no "café"\nhere');
      });
    }, runner.options);
    await expect(failing).rejects.toMatchObject({
      code: "JOB_FAILED",
      message: 'a worker failed: RangeError: no "café"\nhere',
      cause: { message: expect.stringContaining("at explode") },
    });
  });
});
