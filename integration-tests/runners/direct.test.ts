import "@avro-bridge/beam-runtime";
import * as beam from "apache-beam";
import { CreateValues, runPipeline } from "@avro-bridge/beam-transforms";
import { checkout, run } from "./support/project";

test("counters come back", async () => {
  const { counters } = await runPipeline((root) => {
    root
      .apply(new CreateValues([1, 2, 3]))
      .map((n, { sum }: any) => sum.increment(n), { sum: beam.counter("sum") });
  });
  expect(counters).toEqual({ sum: 6 });
});

test("a user's error is thrown as it is, and leaves the console as it was", async () => {
  const before = Object.getOwnPropertyDescriptors(console);
  const failing = runPipeline((root) => {
    root.apply(new CreateValues(["x"])).map((text) => BigInt(text));
  });
  await expect(failing).rejects.toMatchObject({ name: "SyntaxError" });
  expect(Object.getOwnPropertyDescriptors(console)).toEqual(before);
});

test("users' own output is all that shows, with several pipelines at once", async () => {
  const script = `
    const { CreateValues, runPipeline } = require("@avro-bridge/beam-transforms");
    const printing = (text, print) => runPipeline((root) => root.apply(new CreateValues([text])).map(print));
    Promise.all([
      printing("log", console.log),
      printing("debug", (text) => console.debug(text)),
      printing("error", (text) => console.error(text)),
    ]).then(() => console.info("after"));
    console.info("meanwhile");`;
  const { stdout, stderr } = await run(checkout, ["node", "-e", script]);
  expect(stdout.split("\n").sort()).toEqual(["", "after", "debug", "log", "meanwhile"]);
  expect(stderr).toBe("error\n");
});

test("merging windows are refused with the way out", async () => {
  const sessions = runPipeline((root) => {
    root.apply(new CreateValues([1])).apply(beam.windowInto(beam.sessions(10)));
  });
  await expect(sessions).rejects.toThrow(/cannot run merging windows.*choose another runner/);
});

test("an aborted signal runs nothing", async () => {
  const signal = AbortSignal.abort(new Error("too late"));
  const build = (root: beam.Root) => root.apply(new CreateValues(["x"])).map((x) => BigInt(x));
  await expect(runPipeline(build, { signal })).rejects.toThrow("too late");
});
