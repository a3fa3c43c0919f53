import { spawn } from "node:child_process";
import { once } from "node:events";
import { hostname } from "node:os";
import { setTimeout as sleep } from "node:timers/promises";
import { startWorkerPool, type WorkerPool } from "@avro-bridge/beam-transforms";
import { StartWorkerRequest } from "apache-beam/proto/beam_fn_api";
import { BeamFnExternalWorkerPoolClient } from "apache-beam/proto/beam_fn_api.grpc-client";

const { FakeRunner, grpc } = require("./sdk/support/fake-runner");

const jobModule = require.resolve("./sdk/support/job-module");
let pool: WorkerPool;
let lines: string[];
const cleanUps: (() => unknown)[] = [];

beforeEach(async () => {
  lines = [];
  pool = await startWorkerPool({ log: (line) => lines.push(line) });
  cleanUps.push(() => pool.close());
});
afterEach(() => Promise.all(cleanUps.splice(0).map((cleanUp) => cleanUp())));

function call(endpoint: string, method: "startWorker" | "stopWorker", request: object) {
  const client = new BeamFnExternalWorkerPoolClient(endpoint, grpc.credentials.createInsecure());
  return new Promise<string>((resolve, reject) =>
    client[method](StartWorkerRequest.create({ workerId: "w", ...request }), (error, reply) =>
      reply ? resolve(reply.error) : reject(error),
    ),
  ).finally(() => client.close());
}

function describeWorker(command: string) {
  if (command === "throw") throw new Error("a bad record");
  if (command === "die") process.kill(process.pid, "SIGKILL");
  return `${process.pid} ${"jobModuleLoaded" in globalThis}`;
}

/** Starts a runner with a worker from the pool, and asks that worker about itself. */
async function startJob(modules: string[], endpoint = pool.endpoint) {
  const runner = new FakeRunner((input: any) => input.map(describeWorker));
  cleanUps.push(() => runner.server.forceShutdown());
  await runner.start(async (url: string) => {
    const request = { controlEndpoint: { url }, params: { modules: JSON.stringify(modules) } };
    expect(await call(endpoint, "startWorker", request)).toBe("");
  });
  const [pid, loaded] = (await runner.run("about", [""])).values[0].split(" ");
  return { runner, pid: Number(pid), loaded };
}

function isRunning(pid: number) {
  try {
    return process.kill(pid, 0);
  } catch {
    return false;
  }
}

async function ends(pid: number) {
  for (let tries = 0; tries < 1_000 && isRunning(pid); tries++) await sleep(20);
  return !isRunning(pid);
}

test("gives each job a process that loads only what the job names, until the pool closes", async () => {
  expect(pool.endpoint).toMatch(/^127\.0\.0\.1:\d+$/);
  const jobs = [await startJob([jobModule]), await startJob([])];
  expect(jobs.map(({ loaded }) => loaded)).toEqual(["true", "false"]);
  expect(new Set([process.pid, ...jobs.map(({ pid }) => pid)]).size).toBe(3);
  await pool.close();
  expect(jobs.map(({ pid }) => isRunning(pid))).toEqual([false, false]);
});

test("ends a worker when its runner stops it, or goes away", async () => {
  const stopped = await startJob([]);
  await call(pool.endpoint, "stopWorker", {});
  expect(isRunning(stopped.pid)).toBe(false);

  const abandoned = await startJob([]);
  abandoned.runner.server.forceShutdown();
  expect(await ends(abandoned.pid)).toBe(true);
});

test("a stop that comes after its worker has gone leaves another job's worker of that id alone", async () => {
  const [first, second] = [await startJob([]), await startJob([])];
  first.runner.server.forceShutdown();
  expect(await ends(first.pid)).toBe(true);
  await call(pool.endpoint, "stopWorker", {});
  expect((await second.runner.run("again", [""])).values).toEqual([`${second.pid} false`]);
  await call(pool.endpoint, "stopWorker", {});
  expect(isRunning(second.pid)).toBe(false);
});

test("logs each worker's start, failures and end", async () => {
  const { runner, pid } = await startJob([]);
  await runner.run("failing", ["throw"]);
  await runner.run("fatal", ["die"]);
  const name = `worker w (process ${pid} on ${hostname()})`;
  expect(lines.map((line) => line.replace(name, "NAME"))).toEqual([
    expect.stringMatching(/^NAME starts for the runner at \S+:\d+$/),
    "NAME failed a bundle: JOB_FAILED: a worker failed: Error: a bad record",
    "NAME was ended by SIGKILL",
  ]);
});

test("fails the running bundle, and later ones, when a worker is killed", async () => {
  const { runner } = await startJob([]);
  const failure = /^JOB_FAILED: a worker's process was ended by SIGKILL/;
  expect((await runner.run("fatal", ["die"])).error).toMatch(failure);
  expect((await runner.request("later")).error).toMatch(failure);
});

test("its workers end when the pool's own process is killed", async () => {
  const script = `require("@avro-bridge/beam-transforms").startWorkerPool({ log() {} }).then((pool) => console.log(pool.endpoint))`;
  const sidecar = spawn(process.execPath, ["-e", script], { stdio: ["ignore", "pipe", "inherit"] });
  cleanUps.push(() => sidecar.kill());
  let output = "";
  await once(
    sidecar.stdout.on("data", (text) => (output += text)),
    "data",
  );
  const endpoint = output.trim();
  await startJob([], endpoint);
  sidecar.kill("SIGKILL");
  // The worker shares this pipe, so it closes only when both processes have ended.
  await once(sidecar.stdout, "close");
  expect(output).toBe(`${endpoint}\n`);
});

test.each([
  ['["no-such-module"]', /^MISSING_DEPENDENCY: the worker cannot load "no-such-module"/],
  ["shop", /^INVALID_OPTION: the job's modules must be a JSON array of names/],
])("refuses to start a worker for the modules %s", async (modules, failure) => {
  const request = { controlEndpoint: { url: pool.endpoint }, params: { modules } };
  expect(await call(pool.endpoint, "startWorker", request)).toMatch(failure);
});

test("refuses a port that is taken, and an unknown option", async () => {
  // gRPC logs the failure as well.
  jest.spyOn(console, "error").mockImplementation();
  const port = Number(pool.endpoint.split(":")[1]);
  await expect(startWorkerPool({ port })).rejects.toThrow(`cannot listen on 127.0.0.1:${port}`);
  await expect(startWorkerPool({ prot: 1 } as any)).rejects.toThrow('did you mean "port"?');
});
