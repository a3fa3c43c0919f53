import { spawn, spawnSync } from "node:child_process";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { fetchMavenArtifacts } from "@avro-bridge/beam-runtime/internal/tools";

const AVRO = "org.apache.avro:avro:1.12.1";
const QUIET_LOGS = "org.slf4j:slf4j-nop:2.0.17";
const SOURCE = join(__dirname, "..", "..", "java", "AvroPeer.java");

/** A running `AvroPeer.java`. */
export interface JavaPeer {
  ask(...words: readonly (string | number)[]): Promise<string>;
  close(): void;
}

/** The first program that the peer needs and this machine lacks. */
export function missingProgram(): string | undefined {
  return ["javac", "mvn"].find((program) => spawnSync(program, ["--version"]).status !== 0);
}

export async function startJavaPeer(): Promise<JavaPeer> {
  const { classPath } = await fetchMavenArtifacts([AVRO, QUIET_LOGS], {
    onProgress: console.error,
  });
  // It ends when its input does, so it cannot outlive this process.
  const java = spawn("java", ["-XX:+UseParallelGC", "-cp", classPath, SOURCE], {
    stdio: ["pipe", "pipe", "inherit"],
  });
  const replies = createInterface({ input: java.stdout })[Symbol.asyncIterator]();
  return {
    async ask(...words) {
      java.stdin.write(`${words.join("\t")}\n`);
      const reply = await replies.next();
      if (reply.done) throw new Error("the Java peer has ended");
      return reply.value;
    },
    close: () => java.stdin.end(),
  };
}
