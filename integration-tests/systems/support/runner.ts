import path from "node:path";
import { startFlinkJobServer, startPythonRunner } from "@avro-bridge/beam-runtime/internal/tools";

export interface TestRunner {
  readonly endpoint: string;
  /** For `runPipeline`: two LOOPBACK workers, unless a test adds another environment. */
  readonly options: { readonly runner: "flink" | "universal"; readonly jobEndpoint: string };
  close(): Promise<void>;
}

export const FLINK_ENV = {
  // Short jobs finish before Java's optimising compiler has paid for itself.
  JAVA_TOOL_OPTIONS: "-XX:TieredStopAtLevel=1",
  // DOCKER workers then run in a folder, through our stand-in for `docker`.
  PATH: path.join(__dirname, "container") + path.delimiter + process.env.PATH,
};

function service(runner: TestRunner["options"]["runner"]) {
  if (runner === "universal") return startPythonRunner();
  const endpoint = process.env.AVRO_BRIDGE_SHARED_FLINK;
  return endpoint ? { endpoint, close: async () => {} } : startFlinkJobServer({ env: FLINK_ENV });
}

/**
 * A real portable runner: Flink, which all systems tests share, or Beam's Python one.
 * The first start on a machine fetches it, so allow some minutes.
 */
export async function startRunner(
  runner: TestRunner["options"]["runner"] = "flink",
): Promise<TestRunner> {
  const { endpoint, close } = await service(runner);
  return { endpoint, close, options: { runner, jobEndpoint: endpoint } };
}
