// Whole jobs, from files to files, beside Spark and beside a hand-written loop.
import assert from "node:assert";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { parseArgs } from "node:util";
import { ConfluentRegistry } from "@avro-bridge/registry-confluent";
import { startLocalRegistry } from "@avro-bridge/registry-confluent/local";
import { formatRatio, median, printTable } from "../measure";
import { nestedOrder } from "../shapes";
import { ENGINES, type Measured } from "./engines";
import { digestOf, writeInput } from "./files";
import { type Job, JOB_NAMES, TOPIC } from "./job";

type EngineName = keyof typeof ENGINES;
/** Each round's cost, by engine and job. */
type Results = Partial<Record<EngineName, Record<string, Measured[]>>>;

const { values: flags } = parseArgs({
  options: {
    records: { type: "string", default: "3000000" },
    customers: { type: "string", default: "10000" },
    rounds: { type: "string", default: "3" },
    engines: { type: "string", default: Object.keys(ENGINES).join() },
  },
});
const [records, customers, rounds] = (["records", "customers", "rounds"] as const).map((name) => {
  assert(/^[1-9]\d*$/.test(flags[name]), `--${name} takes a whole number`);
  return Number(flags[name]);
}) as [number, number, number];
const engines = flags.engines.split(",") as EngineName[];
assert(
  engines.every((name) => Object.hasOwn(ENGINES, name)),
  `--engines takes some of ${Object.keys(ENGINES).join()}`,
);

/** One engine runs at a time, with the others ended. `digests` is what each job must write. */
async function measure(
  engineName: EngineName,
  base: Omit<Job, "name">,
  digests: Record<string, string>,
): Promise<Record<string, Measured[]>> {
  const engine = await ENGINES[engineName]();
  const costs: Record<string, Measured[]> = {};
  try {
    for (let round = engine.warmsUp ? 0 : 1; round <= rounds; round++) {
      console.error(`${engineName}: ${round === 0 ? "warming up" : `round ${round}`}`);
      for (const name of JOB_NAMES) {
        const cost = await engine.run({ ...base, name });
        const digest = digestOf(base.output);
        assert.equal(digest, (digests[name] ??= digest), `${engineName} wrote another ${name}`);
        rmSync(base.output, { recursive: true });
        if (round > 0) (costs[name] ??= []).push(cost);
      }
      if (round > 0 && engine.runEmpty) (costs.empty ??= []).push(await engine.runEmpty());
    }
  } finally {
    await engine.close?.();
  }
  return costs;
}

function report(results: Results): void {
  const figure = (engine: EngineName, job: string, part: keyof Measured = "seconds"): number =>
    median(results[engine]?.[job]?.map((cost) => cost[part]!) ?? [NaN]);
  const fixed = (value: number, digits = 1): string => (isNaN(value) ? "" : value.toFixed(digits));
  const ratio = (value: number): string => (isNaN(value) ? "" : formatRatio(value));
  const size = `${records.toLocaleString("en")} orders of ${customers.toLocaleString("en")} customers`;
  printTable(
    `Whole jobs: ${size} (seconds, and speed as a multiple of Spark's)`,
    ["Job", "Spark", "DirectRunner", "Speed", "Flink", "Less an empty job", "Speed"],
    [
      ...JOB_NAMES.map((job) => {
        const [spark, direct, flink] = [
          figure("spark", job),
          figure("direct", job),
          figure("flink", job),
        ];
        const net = flink - figure("flink", "empty");
        return [
          job,
          fixed(spark),
          fixed(direct),
          ratio(spark / direct),
          fixed(flink),
          fixed(net),
          ratio(spark / net),
        ];
      }),
      ["empty", "", "", "", fixed(figure("flink", "empty"))],
    ],
  );
  printTable(
    "The DirectRunner beside a hand-written loop (processor seconds, and peak memory)",
    ["Job", "Loop", "DirectRunner", "Speed", "Loop, MiB", "DirectRunner, MiB"],
    JOB_NAMES.map((job) => {
      const [loop, direct] = [
        figure("loop", job, "cpuSeconds"),
        figure("direct", job, "cpuSeconds"),
      ];
      const peaks = [figure("loop", job, "peakMiB"), figure("direct", job, "peakMiB")];
      return [
        job,
        fixed(loop),
        fixed(direct),
        ratio(loop / direct),
        ...peaks.map((peak) => fixed(peak, 0)),
      ];
    }),
  );
}

async function main(): Promise<void> {
  const folder = mkdtempSync(join(tmpdir(), "avro-bridge-bench-"));
  const registry = await startLocalRegistry();
  try {
    const schema = JSON.stringify(nestedOrder.schema);
    const { id } = await new ConfluentRegistry(registry.url).register(`${TOPIC}-value`, schema);
    const header = id.toString(16).padStart(10, "0");
    const [input, output] = [join(folder, "input"), join(folder, "output")];
    writeInput(input, Buffer.from(header, "hex"), records, customers);

    const base = { input, output, registry: registry.url, schema, header };
    const digests = { copy: digestOf(input) };
    const results: Results = {};
    for (const engine of engines) results[engine] = await measure(engine, base, digests);
    report(results);
  } finally {
    await registry.close();
    rmSync(folder, { recursive: true });
  }
}

void main();
