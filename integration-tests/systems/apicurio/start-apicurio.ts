import { join } from "node:path";
import {
  cachedFolder,
  freePort,
  runProcess,
  startServer,
} from "@avro-bridge/beam-runtime/internal/tools";

const version = "2.3.1.Final";
// This archive holds the application and all of its libraries.
const artifact = `io.apicurio:apicurio-registry-app:${version}:tar.gz:all`;
const unpack = "org.apache.maven.plugins:maven-dependency-plugin:3.6.1:unpack";

/** Starts Apicurio Registry in memory, and gives the URL of its Confluent-compatible API. */
export async function startApicurio(): Promise<{ url: string; close(): Promise<void> }> {
  const folder = await cachedFolder("maven", [artifact], async (cwd) => {
    const args = ["--batch-mode", unpack, `-Dartifact=${artifact}`, `-DoutputDirectory=${cwd}`];
    await runProcess("mvn", args, { cwd });
  });
  const port = await freePort();
  const settings = {
    "quarkus.http.host": "127.0.0.1",
    "quarkus.http.port": port,
    // All that could call another server.
    "registry.auth.enabled": false,
    "registry.enable.sentry": false,
    "registry.enable.multitenancy": false,
  };
  const server = await startServer(
    "java",
    [
      ...["-Xmx512m", "-XX:TieredStopAtLevel=1", "-XX:+UseSerialGC"],
      ...Object.entries(settings).map(([name, value]) => `-D${name}=${value}`),
      ...["-jar", join(folder, `apicurio-registry-app-${version}-runner.jar`)],
    ],
    { name: "Apicurio Registry", port },
  );
  return { url: `http://127.0.0.1:${port}/apis/ccompat/v6`, close: () => server.stop() };
}
