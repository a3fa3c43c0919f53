// What a real cluster does not do on request. systems/runners has the tests against Flink itself.
import { once } from "node:events";
import { createServer, type Server } from "node:http";
import type { AddressInfo } from "node:net";
import { freePort } from "@avro-bridge/beam-runtime/internal/tools";
import { runPipeline, submitPipeline } from "@avro-bridge/beam-transforms";
import { status } from "@grpc/grpc-js";
import * as beam from "apache-beam";
import { JobState_Enum as State } from "apache-beam/proto/beam_job_api";
import { recordingJobServices } from "./support/job-service";
import { checkout, run } from "./support/project";

const startService = recordingJobServices();
const build = (root: beam.Root) => root.apply(beam.impulse());
const pool = { environmentType: "EXTERNAL", environmentConfig: "127.0.0.1:1" } as const;
const ID = "0123456789abcdef0123456789abcdef";
const servers: Server[] = [];
let printed: string;

beforeEach(() => {
  printed = "";
  jest.spyOn(process.stderr, "write").mockImplementation((text) => !!(printed += text));
});
afterEach(() => {
  jest.restoreAllMocks();
  for (const server of servers.splice(0)) server.close().closeAllConnections();
});

async function serve(reply: (method: string, route: string) => [number, unknown]) {
  const server = createServer((request, response) => {
    const [code, body] = reply(request.method!, request.url!);
    response.writeHead(code).end(typeof body === "string" ? body : JSON.stringify(body));
  });
  servers.push(server.listen(0, "127.0.0.1"));
  await once(server, "listening");
  return `127.0.0.1:${(server.address() as AddressInfo).port}`;
}

/** A job server, and a Flink at which its one job appears. */
async function startFlink({ cancelStatus = 202, started = 1, traces = [] as string[] } = {}) {
  const service = await startService({ state: "RUNNING" });
  const job = { jid: ID, name: "totals", state: "RUNNING", "start-time": 0 };
  const vertices = [{ parallelism: 1, tasks: { RUNNING: started }, metrics: {} }];
  const entries = traces.map((stacktrace, i) => ({
    stacktrace,
    timestamp: 9 - i,
    taskManagerId: "tm-1",
  }));
  const flinkMaster = await serve((method, route) => {
    if (route === "/config") return [200, { "flink-version": "1.19.3" }];
    const jobs = service.calls.includes("run") ? [{ ...job, tasks: {} }] : [];
    if (route === "/jobs/overview") return [200, { jobs }];
    if (route.includes("/exceptions")) return [200, { exceptionHistory: { entries } }];
    if (route.endsWith("/accumulators")) return [200, { "user-task-accumulators": [] }];
    if (method !== "PATCH") return [200, { ...job, vertices }];
    if (cancelStatus === 202) job.state = "CANCELED";
    return [cancelStatus, { errors: ["cancelling is switched off"] }];
  });
  const options = { runner: "flink", jobName: "totals", jobEndpoint: service.endpoint } as const;
  return { job, options: { ...options, ...pool, flinkMaster } };
}

test("a wrong address is named before the pipeline is built", async () => {
  const neverBuilt = jest.fn();
  const closed = `127.0.0.1:${await freePort()}`;
  await expect(
    runPipeline(neverBuilt, { runner: "flink", flinkMaster: closed }),
  ).rejects.toMatchObject({
    code: "RUNNER_UNAVAILABLE",
    message: expect.stringContaining(
      `Flink does not answer at http://${closed}: connect ECONNREFUSED`,
    ),
  });
  for (const reply of ["<html>", {}]) {
    const flinkMaster = await serve(() => [200, reply]);
    await expect(runPipeline(neverBuilt, { runner: "flink", flinkMaster })).rejects.toThrow(
      `what answers at http://${flinkMaster} is not Flink's REST API`,
    );
  }
  const old = await serve(() => [200, { "flink-version": "1.15.2" }]);
  await expect(runPipeline(neverBuilt, { runner: "flink", flinkMaster: old })).rejects.toThrow(
    /runs Flink 1.15, and runners are known only for 1.19/,
  );
  expect(neverBuilt).not.toHaveBeenCalled();
});

test("a handle has Flink's id, and its cancel is confirmed there", async () => {
  const { job, options } = await startFlink();
  const handle = await submitPipeline(build, options);
  const waiting = handle.wait().catch((error) => error.message);
  await handle.cancel();
  expect([handle.id, job.state]).toEqual([ID, "CANCELED"]);
  expect(await waiting).toBe(`job ${ID} did not finish: it is CANCELLED`);
  expect(printed).toBe(`Job ${ID} is RUNNING\nJob ${ID} is CANCELLED\n`);
});

test("a job that had finished is not called cancelled", async () => {
  const { job, options } = await startFlink();
  const handle = await submitPipeline(build, options);
  job.state = "FINISHED";
  await handle.cancel();
  expect(await handle.wait()).toEqual({ jobId: ID, counters: {} });
});

test("a cancel that Flink refuses is reported in place of the signal's reason", async () => {
  const { options } = await startFlink({ cancelStatus: 404 });
  const controller = new AbortController();
  const handle = await submitPipeline(build, { ...options, signal: controller.signal });
  const waiting = handle.wait();
  controller.abort(new Error("enough"));
  await expect(waiting).rejects.toMatchObject({
    code: "CANCEL_FAILED",
    message: expect.stringContaining(`job ${ID} could not be cancelled, and may still be running`),
  });
});

test("a job that keeps failing as it starts is cancelled, and its causes are printed", async () => {
  const lost =
    "java.lang.Exception\nCaused by: io.grpc.StatusRuntimeException: CANCELLED: client cancelled";
  const traces = ["java.io.IOException: no pool", lost, lost];
  const { job, options } = await startFlink({ started: 0, traces });
  await expect(submitPipeline(build, options)).rejects.toThrow("java.io.IOException: no pool");
  expect(job.state).toBe("CANCELED");
  expect(printed).toContain(
    `Job ${ID} restarts after a failure: a worker of task manager tm-1 died`,
  );
});

test("the cancel of a Flink job server alone is not believed", async () => {
  const { endpoint } = await startService({ state: "RUNNING" });
  const handle = await submitPipeline(build, { runner: "flink", jobEndpoint: endpoint, ...pool });
  await expect(handle.cancel()).rejects.toMatchObject({ code: "CANCEL_FAILED" });
  await expect(handle.stop()).rejects.toThrow(/needs "flinkMaster" too/);
});

test("another service's cancel is waited for, or reported as failed", async () => {
  const states = [State.RUNNING, State.CANCELLING, State.CANCELLED];
  const getState = (_: unknown, reply: any) => reply(null, { state: states.shift() });
  const cancel = (_: unknown, reply: any) => reply(null, { state: State.CANCELLING });
  const slow = await startService({ handlers: { getState, cancel } });
  await (await submitPipeline(build, { jobEndpoint: slow.endpoint, ...pool })).cancel();
  expect(states).toEqual([]);

  const refuse = (_: unknown, reply: any) => reply({ code: status.UNIMPLEMENTED, details: "no" });
  const deaf = await startService({ state: "RUNNING", handlers: { cancel: refuse } });
  const handle = await submitPipeline(build, { jobEndpoint: deaf.endpoint, ...pool });
  await expect(handle.cancel()).rejects.toMatchObject({ code: "CANCEL_FAILED" });
});

test("a process that has submitted a job to a cluster ends, and leaves it running", async () => {
  const { job, options } = await startFlink();
  const script = `require("@avro-bridge/beam-transforms")
    .submitPipeline(() => {}, ${JSON.stringify(options)}).then(({ id }) => console.log(id))`;
  expect(await run(checkout, ["node", "-e", script])).toMatchObject({ code: 0, stdout: `${ID}\n` });
  expect(job.state).toBe("RUNNING");
});

test("a long bounded job shows its progress on a terminal, and clears it", async () => {
  const { job, options } = await startFlink();
  const handle = await submitPipeline(build, options);
  const later = performance.now() + 60_000;
  jest.spyOn(performance, "now").mockReturnValue(later);
  const { isTTY } = process.stderr;
  process.stderr.isTTY = true;
  jest.mocked(process.stderr.write).mockImplementation((text) => {
    job.state = "FINISHED";
    return !!(printed += text);
  });
  await handle.wait().finally(() => (process.stderr.isTTY = isTTY));
  expect(printed).toMatch(/RUNNING for \d+ s: 0 of 1 tasks finished.*\r\r.\[KJob \w+ is DONE\n$/);
});

test("on the direct runner the handle has the result", async () => {
  const handle = await submitPipeline(build);
  expect(await handle.wait()).toEqual({ counters: {} });
});
