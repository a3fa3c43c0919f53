// A worker's peak memory on a real runner as its input grows tenfold.
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import path from "node:path";
import {
  CreateValues,
  FromAvro,
  runPipeline,
  type RunOptions,
  startWorkerPool,
} from "@avro-bridge/beam-transforms";
import { startFlinkJobServer } from "@avro-bridge/beam-runtime/internal/tools";
import { counter, type Counter, groupBy, type KV, type PCollection, type Root } from "apache-beam";
import { formatRatio, printTable } from "../measure";
import { generate, MESSAGE_BYTES, sample, schema } from "./on-worker";

const SIZES = [200_000, 2_000_000];

type Group = KV<number, Iterable<Uint8Array>>;

const randomKey = (): number => Math.floor(Math.random() * 1e5);
const valuesOf = (group: Group): Iterable<Uint8Array> => group.value;
const count = (_: unknown, { records }: { records: Counter }): void => records.increment();

/** Megabytes that the largest worker held while writing the messages, and while reading them. */
async function peaks(messages: number, options: RunOptions, folder: string): Promise<number[]> {
  const [writing, reading] = ["writing", "reading"].map((stage) => ({
    file: path.join(folder, `${stage}-${messages}`),
  })) as [{ file: string }, { file: string }];
  const { counters } = await runPipeline((root: Root) => {
    const shares = root.apply(new CreateValues([messages]));
    const written = shares.flatMap(generate, writing);
    const groups = written.apply(groupBy(randomKey)) as PCollection<Group>;
    groups
      .flatMap(valuesOf)
      .apply(new FromAvro({ schema }))
      .map(sample, reading)
      .map(count, { records: counter("records") });
  }, options);
  if (counters.records !== messages) throw new Error(`${counters.records} of ${messages} arrived`);
  return [writing, reading].map(
    ({ file }) => Math.max(...readFileSync(file, "utf8").split("\n").map(Number)) / 1e6,
  );
}

async function main(): Promise<void> {
  const folder = mkdtempSync(path.join(tmpdir(), "avro-bridge-bench-"));
  const [flink, pool] = await Promise.all([startFlinkJobServer(), startWorkerPool()]);
  const options: RunOptions = {
    runner: "flink",
    jobEndpoint: flink.endpoint,
    environmentType: "EXTERNAL",
    environmentConfig: pool.endpoint,
  };
  try {
    const rows: number[][] = [];
    for (const messages of SIZES) {
      const row = [messages, (messages * MESSAGE_BYTES) / 1e6];
      rows.push([...row, ...(await peaks(messages, options, folder))]);
    }
    printTable(
      "A worker's memory on Flink",
      ["Messages", "Input, MB", "Peak while writing, MB", "Peak while reading, MB"],
      [
        ...rows.map((row) => row.map((figure) => Math.round(figure).toLocaleString("en"))),
        rows[1]!.map((large, column) => formatRatio(large / rows[0]![column]!)),
      ],
    );
  } finally {
    await Promise.all([pool.close(), flink.close()]);
    rmSync(folder, { recursive: true });
  }
}

void main();
