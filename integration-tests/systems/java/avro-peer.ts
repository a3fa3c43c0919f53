import { execFile } from "node:child_process";
import { join } from "node:path";
import { promisify } from "node:util";
import { fetchMavenArtifacts } from "@avro-bridge/beam-runtime/internal/tools";

/** Runs AvroPeer.java, and gives its lines. */
export async function askJava(...args: string[]): Promise<string[]> {
  const { classPath } = await fetchMavenArtifacts(["org.apache.avro:avro-idl:1.12.1"]);
  const flags = ["-Dfile.encoding=UTF-8", "-Dstdout.encoding=UTF-8", "-cp", classPath];
  const source = join(__dirname, "AvroPeer.java");
  const { stdout } = await promisify(execFile)("java", [...flags, source, ...args], {
    maxBuffer: 2 ** 28,
  });
  return stdout.split("\n").slice(0, -1);
}
