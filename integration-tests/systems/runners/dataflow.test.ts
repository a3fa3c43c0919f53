// Beam's own translation for Dataflow, up to the job that Google would get. Google is never called.
import { chmodSync, readFileSync } from "node:fs";
import path from "node:path";
import { pythonWith } from "@avro-bridge/beam-runtime/internal/tools";
import { link, run, temporaryFolders, writeFiles } from "../../runners/support/project";
import { SETUP_MS, useBroker } from "../kafka/support/broker";

jest.setTimeout(SETUP_MS);
const broker = useBroker();
const newFolder = temporaryFolders();

async function submit(body: string, flags: string[]) {
  const folder = newFolder();
  const python = await pythonWith(["apache-beam[gcp]==2.76.0"]);
  writeFiles(folder, {
    "package.json": { name: "shop", version: "1.0.0" },
    python: `#!/bin/sh\nexec '${python}' '${__dirname}/support/offline_dataflow.py' job.json "$@"`,
    "main.js": `const { CreateValues, runPipeline, submitPipeline } = require("@avro-bridge/beam-transforms");
      const { StreamFromKafka } = require("@avro-bridge/kafka-io");
      (async () => { ${body} })().catch((error) => console.log(error.code, error.message));`,
  });
  chmodSync(path.join(folder, "python"), 0o755);
  for (const name of ["beam-transforms", "kafka-io"]) link(folder, `@avro-bridge/${name}`);
  const outcome = await run(folder, [
    ...["node", "main.js", "--runner=dataflow", `--python=${folder}/python`, "--staging=registry"],
    ...["--project=my-project", "--region=europe-west1", "--temp_location=gs://bucket/tmp"],
    ...["--sdk_container_image=my/image:1", ...flags],
  ]);
  return {
    ...outcome,
    seen: () => JSON.parse(readFileSync(path.join(folder, "job.json"), "utf8")),
  };
}

const BATCH = `const { jobId } = await runPipeline((root) => root.apply(new CreateValues([1])), process.argv);
  console.log(jobId);`;

test("Beam's flags reach the job, and --detach gives Dataflow's id", async () => {
  const { stdout, stderr, seen } = await submit(BATCH, [
    ...["--max_num_workers=5", "--num_workers", "2", "--disk_size_gb=40", "--no_use_public_ips"],
    ...["--worker_machine_type=n2-standard-4", "--label=team=shop", "--label", "stage=test"],
    ...["--job_name=totals", "--number_of_worker_harness_threads=3", "--my_own=7", "--detach"],
  ]);
  expect(stdout).toBe("2030-01-01_job\n");
  expect(stderr).toMatch(/^avro-bridge: Dataflow has no option --my_own;.*\n(Job .*\n)+$/);
  const { job, images, requested } = seen();
  expect(job).toMatchObject({ name: "totals", labels: { team: "shop", stage: "test" } });
  expect(job.environment.workerPools[0]).toMatchObject({
    numWorkers: 2,
    diskSizeGb: 40,
    machineType: "n2-standard-4",
    autoscalingSettings: { maxNumWorkers: 5 },
    // WORKER_IP_PRIVATE
    ipConfiguration: 2,
  });
  expect(job.environment.sdkPipelineOptions.options).toMatchObject({
    registered_node_modules: expect.arrayContaining(["@avro-bridge/beam-transforms"]),
    my_own: "7",
  });
  expect(images).toEqual(["my/image:1"]);
  expect(requested).toBeUndefined();
});

test("a stream uses Google's copy of the Java image, and its cancel reaches Dataflow", async () => {
  await broker.peer.createTopics("events");
  const source = JSON.stringify({ kafka: broker.address, topic: "events" });
  const { stdout, seen } = await submit(
    `const job = await submitPipeline((root) => root.apply(new StreamFromKafka(${source})),
      { usePublicIps: false, flags: process.argv });
    await job.cancel();
    console.log("cancelled", job.id);`,
    [],
  );
  expect(stdout).toBe("cancelled 2030-01-01_job\n");
  const { job, images, requested, staged } = seen();
  // JOB_TYPE_STREAMING
  expect(job.type).toBe(2);
  expect(job.environment.workerPools[0].ipConfiguration).toBe(2);
  expect(images).toEqual(["gcr.io/cloud-dataflow/v1beta3/beam_java17_sdk:2.70.0", "my/image:1"]);
  expect(staged.join()).toMatch(/settings-\w+\.jar/);
  expect(requested).toBe("JOB_STATE_CANCELLED");
});

test("a value that Beam's parser refuses is explained", async () => {
  const { stdout } = await submit(BATCH, ["--max_num_workers=many"]);
  expect(stdout).toMatch(/^JOB_FAILED .*--max_num_workers: invalid int value: 'many'/);
});
