import { mkdtemp, rm, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import path from "node:path";
import { fetchMavenArtifacts } from "../tools/maven";
import { type JobService, type JobServiceOptions, startJobService } from "./job-service";

/** The plain runner, as not every Maven mirror serves the all-in-one job server, and a logger. */
const ARTIFACTS = [
  "org.apache.beam:beam-runners-flink-1.19:2.70.0",
  "org.slf4j:slf4j-simple:2.0.16",
];
const MAIN_CLASS = "org.apache.beam.runners.flink.FlinkJobServerDriver";

/** Flink's serialisers reach into these, which Java 17 closes. */
const OPENED_PACKAGES = [
  ...["java.io", "java.lang", "java.lang.invoke", "java.lang.reflect", "java.net", "java.nio"],
  ...["java.text", "java.time", "java.util", "java.util.concurrent", "sun.nio.ch"],
  ...["java.util.concurrent.atomic", "java.util.concurrent.locks"],
];

/** An embedded Flink would listen on every interface, and takes code from whoever connects. */
const EMBEDDED_CONFIG = ["jobmanager.bind-host", "taskmanager.bind-host", "rest.bind-address"]
  .map((name) => `${name}: 127.0.0.1\n`)
  .join("");

interface FlinkOptions extends JobServiceOptions {
  /** The cluster's REST address. Default `[local]`: a Flink inside the job server. */
  readonly flinkMaster?: string;
  /** A job server to use in place of the fetched one. */
  readonly flinkJobServerJar?: string;
  /** Where staged files go. A cluster's task managers must be able to read it. */
  readonly artifactsDir?: string;
  /** What the Java steps of a job need. The job server passes its class path on to a cluster. */
  readonly extraJars?: readonly string[];
}

/** Fetches Beam's Flink job server through Maven if the cache lacks it, and gives its class path. */
export async function fetchFlinkJobServer({ onProgress }: JobServiceOptions = {}): Promise<string> {
  return (await fetchMavenArtifacts(ARTIFACTS, { onProgress })).classPath;
}

/** Starts Beam's Flink job server. */
export async function startFlinkJobServer(options: FlinkOptions = {}): Promise<JobService> {
  const { flinkMaster = "[local]", artifactsDir } = options;
  const embedded = flinkMaster === "[local]";
  const server = options.flinkJobServerJar ?? (await fetchFlinkJobServer(options));
  const classPath = [server, ...(options.extraJars ?? [])].join(path.delimiter);
  const scratch = await mkdtemp(path.join(tmpdir(), "avro-bridge-flink-"));
  const argsFor = (port: number): string[] => [
    ...OPENED_PACKAGES.map((name) => `--add-opens=java.base/${name}=ALL-UNNAMED`),
    `-Djava.io.tmpdir=${scratch}`,
    ...["-cp", classPath, MAIN_CLASS, "--flink-master", flinkMaster],
    ...["--job-host", "127.0.0.1", "--job-port", `${port}`],
    ...["--artifact-port", "0", "--expansion-port", "0"],
    ...(embedded ? ["--flink-conf-dir", scratch] : []),
    ...(artifactsDir ? ["--artifacts-dir", artifactsDir] : []),
  ];
  // Beam brings Google's client, which must not probe for a cloud's metadata server on a laptop.
  const env = { ...(embedded && { NO_GCE_CHECK: "true" }), ...options.env };
  try {
    await writeFile(path.join(scratch, "flink-conf.yaml"), EMBEDDED_CONFIG);
    const name = "the Flink job server";
    return await startJobService(name, "java", argsFor, { ...options, env, scratch });
  } catch (error) {
    await rm(scratch, { recursive: true, force: true });
    throw error;
  }
}
