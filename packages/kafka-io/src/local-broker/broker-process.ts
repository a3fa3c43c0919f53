import { mkdir, mkdtemp, rm, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import path from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import {
  fetchMavenArtifacts,
  freePort,
  runProcess,
  startProcess,
} from "@avro-bridge/beam-runtime/internal/tools";
import { infrastructureError } from "@avro-bridge/core-codec/internal/support";
import { brokerSettings, propertiesText } from "./broker-settings";

export const KAFKA_ARTIFACTS = [
  "org.apache.kafka:kafka_2.13:4.1.2",
  "org.slf4j:slf4j-simple:1.7.36",
];
const CLUSTER_ID = "YXZyby1icmlkZ2UtZGVtbw";
const START_TIMEOUT_MS = 180_000;
const JAVA_OPTIONS = [
  ...["-Xmx1g", "-XX:+UseSerialGC", "-XX:TieredStopAtLevel=1"],
  // Only warnings, and the line that says that it has started.
  "-Dorg.slf4j.simpleLogger.defaultLogLevel=warn",
  "-Dorg.slf4j.simpleLogger.log.kafka.server.KafkaRaftServer=info",
];

/** The options of `startLocalBroker`. */
export interface LocalBrokerOptions {
  /** The loopback port. Default: a free one. */
  readonly port?: number;
  /** A folder that keeps the topics between starts. Default: a temporary one, removed at the end. */
  readonly directory?: string;
  /** Further `server.properties`, which override ours. */
  readonly settings?: Readonly<Record<string, string>>;
  /** Takes a line about each slow step, such as the first download. */
  readonly onProgress?: (line: string) => void;
}

/** A running broker. It ends with this process at the latest. */
export interface LocalBroker {
  /** `127.0.0.1:port`, for the `kafka` option. */
  readonly address: string;
  /** Stops it. */
  close(): Promise<void>;
}

/** Also gives the id of the process, for tests that kill it. */
export async function startBrokerProcess(
  options: LocalBrokerOptions,
): Promise<LocalBroker & { readonly pid: number }> {
  const { onProgress } = options;
  const { classPath } = await fetchMavenArtifacts(KAFKA_ARTIFACTS, { onProgress });
  const port = await freePort(options.port);
  const directory = options.directory ?? (await mkdtemp(path.join(tmpdir(), "avro-bridge-kafka-")));
  const clearUp = async (): Promise<void> => {
    if (!options.directory) await rm(directory, { recursive: true, force: true });
  };
  try {
    onProgress?.("Starting Kafka");
    const broker = await launch(classPath, path.resolve(directory), {
      ...brokerSettings(port, await freePort()),
      ...options.settings,
    });
    return {
      address: `127.0.0.1:${port}`,
      pid: broker.pid,
      close: () => broker.stop().then(clearUp),
    };
  } catch (error) {
    await clearUp();
    throw error;
  }
}

async function launch(
  classPath: string,
  directory: string,
  settings: Readonly<Record<string, string>>,
): ReturnType<typeof startProcess> {
  const file = path.join(directory, "server.properties");
  await mkdir(directory, { recursive: true });
  await writeFile(file, propertiesText({ "log.dirs": path.join(directory, "data"), ...settings }));
  const java = [...JAVA_OPTIONS, "-cp", classPath];
  const format = ["format", "--ignore-formatted", "--cluster-id", CLUSTER_ID, "--config", file];
  await runProcess("java", [...java, "kafka.tools.StorageTool", ...format]);

  let onStarted = (): void => {};
  const started = new Promise<undefined>((resolve) => (onStarted = () => resolve(undefined)));
  const broker = await startProcess("java", [...java, "kafka.Kafka", file], {
    onLine: (line) => line.includes("Kafka Server started") && onStarted(),
  });
  const problem = await Promise.race([
    started,
    broker.exited.then((code) => `ended with exit code ${code} while starting`),
    sleep(START_TIMEOUT_MS, `did not start in ${START_TIMEOUT_MS / 1000} s`, { ref: false }),
  ]);
  if (problem === undefined) return broker;
  await broker.stop();
  throw infrastructureError("BROKER_UNAVAILABLE", `Kafka ${problem}:\n${broker.tail()}`);
}
