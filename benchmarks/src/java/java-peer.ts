import { spawnSync } from "node:child_process";
import { join } from "node:path";
import { fetchMavenArtifacts } from "@avro-bridge/beam-runtime/internal/tools";
import { type Peer, startPeer } from "../measure/peer";

const AVRO = "org.apache.avro:avro:1.12.1";
const QUIET_LOGS = "org.slf4j:slf4j-nop:2.0.17";
const SOURCE = join(__dirname, "..", "..", "java", "AvroPeer.java");

/** The first program that the peer needs and this machine lacks. */
export function missingProgram(): string | undefined {
  return ["javac", "mvn"].find((program) => spawnSync(program, ["--version"]).status !== 0);
}

export async function startJavaPeer(): Promise<Peer> {
  const { classPath } = await fetchMavenArtifacts([AVRO, QUIET_LOGS], {
    onProgress: console.error,
  });
  return startPeer("java", ["-XX:+UseParallelGC", "-cp", classPath, SOURCE]);
}
