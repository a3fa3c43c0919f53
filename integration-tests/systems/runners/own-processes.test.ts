import { type ChildProcess, spawn } from "node:child_process";
import { once } from "node:events";
import { fetchPythonRunner } from "@avro-bridge/beam-runtime/internal/tools";
import { descendantsOf, survivorsOf } from "../../runners/support/processes";
import { checkout, run } from "../../runners/support/project";

jest.setTimeout(600_000);
beforeAll(() => fetchPythonRunner());

const drivers: ChildProcess[] = [];
afterAll(() => drivers.forEach((driver) => driver.kill("SIGKILL")));

/** Starts a job that never finishes, and waits until its worker is at work. */
async function startEndlessJob() {
  const script = `const { CreateValues, runPipeline } = require("@avro-bridge/beam-transforms");
    function* endless() {
      console.log("running");
      for (const pause = new Int32Array(new SharedArrayBuffer(4)); ; Atomics.wait(pause, 0, 0, 100)) {
        yield { text: "x".repeat(1e6) };
      }
    }
    const { groupBy } = require("apache-beam");
    const build = (root) => root.apply(new CreateValues([1])).flatMap(endless).apply(groupBy("text"));
    runPipeline(build, { runner: "universal" }).catch((error) => console.error(error.code, error.message));`;
  // In a group of its own, as a shell would put it.
  const driver = spawn("node", ["-e", script], { cwd: checkout, detached: true });
  drivers.push(driver);
  let stderr = "";
  driver.stderr.on("data", (data) => (stderr += data));
  const ended = once(driver, "close").then(() => stderr);
  await Promise.race([once(driver.stdout, "data"), ended]);
  const started = descendantsOf(driver.pid!);
  const service = started.find(({ command }) => command.includes("job_service.py"))!;
  return { driver, ended, service, pids: started.map(({ pid }) => pid) };
}

test("Ctrl-C ends the job service", async () => {
  const { driver, ended, service, pids } = await startEndlessJob();
  process.kill(-driver.pid!, "SIGINT");
  await ended;
  expect(pids).toContain(service.pid);
  expect(await survivorsOf(pids)).toEqual([]);
});

test("a job service that dies fails the run, and the driver then ends", async () => {
  const { ended, service } = await startEndlessJob();
  process.kill(service.pid, "SIGKILL");
  expect(await ended).toMatch(/^RUNNER_UNAVAILABLE the job service ended before .*SIGKILL/s);
});

test("the demo starts a Flink of its own, and prints what it prints on the direct runner", async () => {
  const demo = ["node", "examples/dist/order-totals.js"];
  const [direct, flink] = await Promise.all([
    run(checkout, demo),
    run(checkout, [...demo, "--runner=flink"]),
  ]);
  const tableOf = ({ stdout }: typeof direct) => stdout.split("\n\n")[0];
  expect(flink).toMatchObject({ code: 0, stderr: "" });
  expect(tableOf(direct)).toMatch(/^customer.*(\n.*\d){3}/);
  expect(tableOf(flink)).toBe(tableOf(direct));
});
