// Only stand-ins on loopback are contacted here: Beam's own Dataflow service would call Google.
import { createHash } from "node:crypto";
import { chmodSync } from "node:fs";
import path from "node:path";
import "@avro-bridge/beam-runtime";
import * as beam from "apache-beam";
import { ArtifactFilePayload, DockerPayload } from "apache-beam/proto/beam_runner_api";
import { runPipeline } from "@avro-bridge/beam-transforms";
import { recordingJobServices } from "./support/job-service";
import { link, run, temporaryFolders, writeFiles } from "./support/project";

jest.setTimeout(300_000);

const startService = recordingJobServices();
const newFolder = temporaryFolders();
const required = { project: "my-project", region: "europe-west1", tempLocation: "gs://bucket/tmp" };
const flags = [
  ...["--runner=DataflowRunner", "--project=my-project", "--region=europe-west1"],
  ...["--temp_location=gs://bucket/tmp", "--job_name=order-totals", "--max_num_workers=5"],
  ...["--experiments=mine", "--staging=registry"],
];

function project(): string {
  const folder = newFolder();
  writeFiles(folder, {
    "package.json": { name: "shop", version: "1.0.0" },
    "main.js": `const { CreateValues, runPipeline } = require("@avro-bridge/beam-transforms");
      runPipeline((root) => root.apply(new CreateValues([1])), process.argv)
        .then(() => console.log("done"), (error) => console.log(error.code, error.message));`,
  });
  link(folder, "@avro-bridge/beam-transforms");
  return folder;
}

test("the whole request", async () => {
  const service = await startService();
  const more = [`--job_endpoint=${service.endpoint}`, "--sdk_container_image=my/image:1"];
  const outcome = await run(project(), ["node", "main.js", ...flags, ...more]);
  expect(outcome).toEqual({ code: 0, stdout: "done\n", stderr: "Job job-1 is DONE\n" });

  expect(service.calls).toEqual(["prepare", "run", "getState", "getJobMetrics"]);
  expect(service.request().jobName).toBe("order-totals");
  expect(service.options()).toEqual({
    project: "my-project",
    region: "europe-west1",
    temp_location: "gs://bucket/tmp",
    job_name: "order-totals",
    job_endpoint: service.endpoint,
    max_num_workers: 5,
    environment_type: "DOCKER",
    sdk_container_image: "my/image:1",
    experiments: [
      "mine",
      "use_runner_v2",
      "use_portable_job_submission",
      "use_sibling_sdk_workers",
    ],
    registered_node_modules: expect.arrayContaining([
      "apache-beam",
      "@avro-bridge/beam-transforms",
    ]),
  });

  const { transforms, environments } = service.request().pipeline!.components!;
  expect(Object.values(transforms).map(({ uniqueName }) => uniqueName)).toContain("CreateValues");
  expect(Object.keys(environments)).toEqual(["jsEnvironment"]);
  const { urn, payload, dependencies, capabilities } = environments.jsEnvironment!;
  expect(urn).toBe("beam:env:docker:v1");
  expect(DockerPayload.fromBinary(payload).containerImage).toBe("my/image:1");
  expect(capabilities).toContain("beam:protocol:sibling_workers:v1");

  const ours = ["beam-runtime", "beam-transforms", "core-codec", "registry-confluent"];
  expect(service.artifacts.map(({ role, name }) => `${role} ${name}`)).toEqual(
    expect.arrayContaining([
      "beam:artifact:type:npm:v1 shop",
      ...ours.map((name) => `beam:artifact:type:npm_dep:v1 @avro-bridge/${name}`),
      "beam:artifact:type:npm_dep:v1 apache-beam",
    ]),
  );
  expect(
    dependencies.map((artifact) => ArtifactFilePayload.fromBinary(artifact.typePayload).sha256),
  ).toEqual(service.artifacts.map(({ bytes }) => createHash("sha256").update(bytes).digest("hex")));
});

test("without an endpoint it starts Beam's Dataflow service, and warns of the stock image", async () => {
  const folder = project();
  writeFiles(folder, { python: '#!/bin/sh\necho "$@"\nexit 3\n' });
  const python = path.join(folder, "python");
  chmodSync(python, 0o755);
  const { stdout, stderr } = await run(folder, ["node", "main.js", ...flags, `--python=${python}`]);
  expect(stdout).toMatch(
    /^RUNNER_UNAVAILABLE the Dataflow job service ended with exit code 3 while starting:\n.*dataflow_service\.py \d+\n$/,
  );
  expect(stderr).toMatch(/built on Node 16.*--sdk_container_image/);
});

test.each<[object, RegExp]>([
  [{ project: undefined }, /"project" is required/],
  [{ region: undefined }, /"region" is required/],
  [{ tempLocation: undefined }, /"tempLocation" is required/],
  [{ project: "My Project" }, /"project" must be a project's id/],
  [{ project: "123456789" }, /"project" must be a project's id/],
  [{ region: "europe-west1-b" }, /"region" must be a region \(not a zone\)/],
  [{ tempLocation: "/tmp" }, /"tempLocation" must be a Cloud Storage path/],
  [{ stagingLocation: "gs://" }, /"stagingLocation" must be a Cloud Storage path/],
  [{ jobName: "Order_Totals" }, /"jobName" must be lower-case/],
  [{ environmentType: "LOOPBACK" }, /"environmentType" must be "DOCKER"/],
])("%p is refused before anything is sent", async (change, message) => {
  const service = await startService();
  const options = {
    runner: "dataflow",
    jobEndpoint: service.endpoint,
    ...required,
    ...change,
  } as const;
  await expect(runPipeline((root) => root.apply(beam.impulse()), options)).rejects.toThrow(message);
  expect(service.calls).toEqual([]);
});
