// Loaded on the I/O thread, as a transform's `expand` cannot await.
import { createHash } from "node:crypto";
import { writeSync } from "node:fs";
import { mkdtemp, readdir, readFile, rm, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import path from "node:path";
import type { JavaPlace } from "@avro-bridge/beam-runtime/internal";
import {
  cachedFolder,
  fetchMavenArtifacts,
  runProcess,
} from "@avro-bridge/beam-runtime/internal/tools";
import type { OffsetRange } from "../records/kafka-message";
import type { consumerProperties } from "./consumer-properties";

const BEAM_VERSION = "2.70.0";
const IMAGE = `docker.io/apache/beam_java17_sdk:${BEAM_VERSION}`;
/** Fetched alone: its list of dependencies has Confluent's, which are not on Maven Central. */
const KAFKA_IO = [`org.apache.beam:beam-sdks-java-io-kafka:${BEAM_VERSION}`];
const KAFKA_IO_NEEDS = [
  `org.apache.beam:beam-sdks-java-harness:${BEAM_VERSION}`,
  `org.apache.beam:beam-sdks-java-extensions-avro:${BEAM_VERSION}`,
  "org.apache.kafka:kafka-clients:3.9.1",
  "com.github.jbellis:jamm:0.4.0",
  "org.slf4j:slf4j-simple:1.7.36",
];
const SOURCES = path.join(__dirname, "..", "..", "java");

/** What java/KafkaStream.java reads. */
export interface StreamRequest extends JavaPlace, ReturnType<typeof consumerProperties> {
  readonly ranges: readonly OffsetRange[];
  readonly maxDelayMs: number;
}

/** This thread's `process.stderr` goes through the main thread, which is waiting for it. */
const onProgress = (line: string): void => void writeSync(2, `${line}\n`);

/** Compiles our three Java classes, once for each version of their text. */
async function compileSources(libraries: readonly string[]): Promise<string> {
  const names = (await readdir(SOURCES)).filter((name) => name.endsWith(".java")).sort();
  const files = names.map((name) => path.join(SOURCES, name));
  const hash = createHash("sha256");
  for (const file of files) hash.update(await readFile(file));
  const key = ["kafka-stream", hash.digest("hex"), ...KAFKA_IO, ...KAFKA_IO_NEEDS];
  const jar = "avro-bridge-kafka-stream.jar";
  const folder = await cachedFolder("java", key, async (cwd) => {
    const settings = ["--release", "11", "-proc:none", "-cp", libraries.join(path.delimiter)];
    await runProcess("javac", [...settings, "-d", ".", ...files], { cwd });
    await runProcess("jar", ["--create", "--file", jar, "avrobridge"], { cwd });
  });
  return path.join(folder, jar);
}

/** Has Java build the KafkaIO read. Gives its graph, and the jars that its workers need. */
export async function buildJavaGraph(
  request: StreamRequest,
): Promise<{ graph: Uint8Array; jars: string[] }> {
  const libraries = [
    ...(await fetchMavenArtifacts(KAFKA_IO, { transitive: false, onProgress })).jars,
    ...(await fetchMavenArtifacts(KAFKA_IO_NEEDS, { onProgress })).jars,
  ];
  const jars = [await compileSources(libraries), ...libraries];
  // Files in a private folder, as the request may hold a password and a command line is public.
  const cwd = await mkdtemp(path.join(tmpdir(), "avro-bridge-kafka-stream-"));
  try {
    await writeFile(path.join(cwd, "request"), JSON.stringify({ ...request, image: IMAGE }));
    const settings = ["-XX:TieredStopAtLevel=1", "-cp", jars.join(path.delimiter)];
    await runProcess("java", [...settings, "avrobridge.KafkaStream", "request", "graph"], { cwd });
    return { graph: await readFile(path.join(cwd, "graph")), jars };
  } finally {
    await rm(cwd, { recursive: true, force: true });
  }
}
