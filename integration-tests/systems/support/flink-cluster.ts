import { mkdtempSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import path from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import {
  freePort,
  pythonWith,
  startProcess,
  startServer,
} from "@avro-bridge/beam-runtime/internal/tools";

const OPENED = "lang lang.reflect net io nio text time util util.concurrent"
  .split(" ")
  .concat("util.concurrent.atomic", "util.concurrent.locks")
  .map((name) => `java.${name}`);
const JAVA_OPTIONS = [
  ...[...OPENED, "sun.nio.ch"].map((name) => `--add-opens=java.base/${name}=ALL-UNNAMED`),
  "--add-exports=java.base/sun.net.util=ALL-UNNAMED",
  "--add-exports=java.rmi/sun.rmi.registry=ALL-UNNAMED",
  "-XX:TieredStopAtLevel=1",
];
const HOSTS = ["jobmanager.rpc.address", "jobmanager.bind-host", "rest.address"]
  .concat("rest.bind-address", "taskmanager.host", "taskmanager.bind-host")
  .map((name) => [name, "127.0.0.1"]);
/** Flink's start scripts would work these out. */
const MEMORY = Object.entries({
  "task.heap.size": "768m",
  "task.off-heap.size": "256m",
  "framework.heap.size": "128m",
  "framework.off-heap.size": "128m",
  "managed.size": "256m",
  "network.min": "64m",
  "network.max": "64m",
  "jvm-metaspace.size": "512m",
  "jvm-overhead.min": "192m",
  "jvm-overhead.max": "192m",
}).map(([name, size]) => [`taskmanager.memory.${name}`, size]);

/** Flink's own jars, which PyPI has and Maven Central has not. No jar of Beam's is among them. */
async function flinkClassPath(version: string) {
  const python = await pythonWith([`apache-flink-libraries==${version}`]);
  const lib = path.join(python, "../../lib");
  return path.join(lib, readdirSync(lib)[0]!, "site-packages/pyflink/lib/*");
}

export type FlinkCluster = Awaited<ReturnType<typeof startFlinkCluster>>;

/** A standalone Flink on loopback: a job manager and a task manager, each in its own process. */
export async function startFlinkCluster({ version = "1.19.3", env = {} } = {}) {
  const classPath = await flinkClassPath(version);
  const folder = mkdtempSync(path.join(tmpdir(), "avro-bridge-cluster-"));
  const port = await freePort();
  const config = Object.entries({
    ...Object.fromEntries([...HOSTS, ...MEMORY]),
    "rest.port": port,
    "jobmanager.rpc.port": await freePort(),
    "taskmanager.cpu.cores": 2,
    "taskmanager.numberOfTaskSlots": 6,
    "io.tmp.dirs": folder,
    "web.tmpdir": folder,
    "web.refresh-interval": 200,
    "heartbeat.timeout": 300_000,
    "pekko.ask.timeout": "120s",
    "state.checkpoints.dir": `file://${folder}/checkpoints`,
    "state.savepoints.dir": `file://${folder}/savepoints`,
  });
  writeFileSync(
    path.join(folder, "config.yaml"),
    config.map(([name, value]) => `${name}: ${value}\n`).join(""),
  );
  const args = (main: string) => [
    ...[...JAVA_OPTIONS, `-Djava.io.tmpdir=${folder}`, "-cp", classPath],
    ...[`org.apache.flink.runtime.${main}`, "--configDir", folder],
  ];
  const options = { env: { NO_GCE_CHECK: "true", ...env } };
  const jobManager = await startServer(
    "java",
    args("entrypoint.StandaloneSessionClusterEntrypoint"),
    { ...options, name: "the job manager", port },
  );
  const taskManager = await startProcess("java", args("taskexecutor.TaskManagerRunner"), options);
  const address = `127.0.0.1:${port}`;
  const get = async (route: string): Promise<any> =>
    (await fetch(`http://${address}${route}`)).json();

  let hasEnded = false;
  void taskManager.exited.then(() => (hasEnded = true));
  while (!(await get("/overview")).taskmanagers) {
    if (hasEnded) throw new Error(`the task manager ended:\n${taskManager.tail()}`);
    await sleep(200);
  }
  return {
    address,
    folder,
    /** Asks Flink's REST API. */
    get,
    async close() {
      await Promise.all([taskManager.stop(), jobManager.stop()]);
      rmSync(folder, { recursive: true, force: true });
    },
  };
}
