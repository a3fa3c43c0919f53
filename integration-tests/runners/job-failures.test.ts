import { status } from "@grpc/grpc-js";
import "@avro-bridge/beam-runtime";
import * as beam from "apache-beam";
import { JobState_Enum as State } from "apache-beam/proto/beam_job_api";
import { ArtifactFilePayload } from "apache-beam/proto/beam_runner_api";
import { runPipeline } from "@avro-bridge/beam-transforms";
import { freePort } from "@avro-bridge/beam-runtime/internal/tools";
import { recordingJobServices } from "./support/job-service";
import { checkout, run } from "./support/project";

const startService = recordingJobServices();
const runAt = (jobEndpoint: string, options = {}) =>
  runPipeline((root) => root.apply(beam.impulse()), { runner: "flink", jobEndpoint, ...options });

test.each([
  [
    "java.lang.RuntimeException: outer\n\tat A.b(A.java:1)\nCaused by: java.io.IOException: disk full\n\tat C.d(C.java:2)",
    "java.io.IOException: disk full",
  ],
  [
    'Traceback (most recent call last):\n  File "a.py", line 1, in f\n    raise X\nValueError: no quota\nin this region',
    "ValueError: no quota\nin this region",
  ],
  ["cut short [worker-failure:v1:eyJmYW1p]", "cut short [worker-failure:v1:eyJmYW1p]"],
  [undefined, "the runner gave no reason; see its own log"],
])("a failed job gives the runner's reason (%#)", async (trace, reason) => {
  const service = await startService({ state: "FAILED", errors: trace ? [trace] : [] });
  await expect(runAt(service.endpoint)).rejects.toMatchObject({
    code: "JOB_FAILED",
    message: `the job failed: ${reason}`,
  });
});

test.each(["CANCELLED", "DRAINED", "UPDATED"] as const)("%s is not success", async (state) => {
  const service = await startService({ state });
  await expect(runAt(service.endpoint)).rejects.toThrow(`job job-1 did not finish: it is ${state}`);
});

test("a refused job gives the service's reason", async () => {
  const prepare = (_: unknown, reply: any) =>
    reply({ code: status.INVALID_ARGUMENT, details: "no" });
  const service = await startService({ handlers: { prepare } });
  await expect(runAt(service.endpoint)).rejects.toThrow(/did not take the job: .*no$/);
});

test("an endpoint with no service fails at once, and the process then ends, in silence", async () => {
  const script = `require("@avro-bridge/beam-transforms")
    .runPipeline(() => {}, { runner: "flink", jobEndpoint: "127.0.0.1:${await freePort()}" })
    .catch((error) => console.log(error.code, error.message));`;
  expect(await run(checkout, ["node", "-e", script])).toEqual({
    code: 0,
    stdout: expect.stringMatching(/^RUNNER_UNAVAILABLE the job service at \S+ does not answer/),
    stderr: "",
  });
});

test("a job service that goes away fails the run", async () => {
  const service = await startService({ handlers: { getState: () => service.close() } });
  await expect(runAt(service.endpoint)).rejects.toMatchObject({
    code: "RUNNER_UNAVAILABLE",
    message: expect.stringContaining("job job-1 may still be running"),
  });
});

test("a job service that fails for a moment does not", async () => {
  let calls = 0;
  const getState = (_: unknown, reply: any) =>
    ++calls === 1 ? reply({ code: status.UNAVAILABLE }) : reply(null, { state: State.DONE });
  const service = await startService({ handlers: { getState } });
  await expect(runAt(service.endpoint)).resolves.toEqual({ counters: {}, jobId: "job-1" });
});

test("a signal cancels the job", async () => {
  const controller = new AbortController();
  const getState = () => controller.abort(new Error("enough"));
  const service = await startService({ handlers: { getState } });
  await expect(runAt(service.endpoint, { signal: controller.signal })).rejects.toThrow("enough");
  expect(service.calls).toEqual(["prepare", "run", "cancel"]);
});

test("a staging service gets no file that the job does not name", async () => {
  const typePayload = ArtifactFilePayload.toBinary({ path: __filename, sha256: "" });
  const alsoAsksFor = [{ typeUrn: "beam:artifact:type:file:v1", typePayload }];
  const service = await startService({ alsoAsksFor });
  await expect(runAt(service.endpoint)).rejects.toThrow("that the job does not offer");
  expect(service.artifacts).toEqual([]);
});
