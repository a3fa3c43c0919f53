import { join } from "node:path";
import { fetchMavenArtifacts, runProcess } from "@avro-bridge/beam-runtime/internal/tools";

/** Runs a program of this folder, and gives the rest of each line that starts with a word. */
export async function runJava(file: string, artifact: string, args: string[]) {
  const { classPath } = await fetchMavenArtifacts([artifact]);
  const lines: string[] = [];
  const quick = ["-XX:TieredStopAtLevel=1", "-XX:+UseSerialGC"];
  await runProcess("java", [...quick, "-cp", classPath, join(__dirname, file), ...args], {
    env: { AWS_EC2_METADATA_DISABLED: "true" },
    onLine: (line) => lines.push(line),
  });
  return (word: string) =>
    lines.filter((line) => line.startsWith(`${word} `)).map((line) => line.slice(word.length + 1));
}
