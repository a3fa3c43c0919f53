import { readFileSync } from "node:fs";
import path from "node:path";
import { startProcess } from "@avro-bridge/beam-runtime/internal/tools";
import { checkout, run, succeed, writeFiles } from "../../runners/support/project";
import type { TestRunner } from "../support/runner";

jest.setTimeout(1_200_000);

/** What the job in project/ prints when workers in another process have done all of it. */
export const EXPECTED_OUTPUT = "12500 cents, 10 ids, 100 on a worker\n";
export const NPM_INSTALL = ["npm", "install", "--prefer-offline", "--no-audit", "--no-fund"];

/** Gives the name to import one of our packages by. */
export type Rename = (source: string) => string;

const source = (file: string) => readFileSync(path.join(__dirname, "project", file), "utf8");

/** Imports every public entry point, and checks that all share one error class. */
function importsOfEverything(): string {
  const { packages } = require("../../../scripts/packages");
  const names: string[] = packages.flatMap(({ manifest, entries }: any) =>
    entries.map(({ subpath }: any) => manifest.name + subpath),
  );
  return `${names.map((name, i) => `import * as entry${i} from "${name}";`).join("\n")}
    import { runPipeline } from "@avro-bridge/beam-transforms";
    import { AvroBridgeError } from "@avro-bridge/core-codec";
    import { ReadFromKafka } from "@avro-bridge/kafka-io";
    import { AzureRegistry } from "@avro-bridge/registry-azure";
    import { ConfluentRegistry } from "@avro-bridge/registry-confluent";

    export const errorClass = AvroBridgeError;
    export const exportNames = [${names.map((_, i) => `entry${i}`)}].map((entry) =>
      Object.keys(entry).filter((name) => !["default", "__esModule", "module.exports"].includes(name)).sort());
    export const mistakes = [
      async () => runPipeline(() => {}, ["--runner=none"]),
      async () => new ReadFromKafka({} as never),
      async () => new AzureRegistry({} as never),
      async () => new ConfluentRegistry({} as never),
    ];`;
}

/** Writes the user's sources. The compiler is ours, as npm may have brought any version. */
export async function compileProject(folder: string, rename: Rename = (text) => text) {
  const sources = { main: source("main.ts"), everything: importsOfEverything() };
  for (const [name, text] of Object.entries(sources)) {
    writeFiles(folder, { [`${name}.cts`]: rename(text), [`${name}.mts`]: rename(text) });
  }
  writeFiles(folder, { "money.cts": source("money.cts") });
  return typeCheck(folder, ["--module", "node16", "main.cts", "everything.cts"]);
}

export function typeCheck(folder: string, args: string[]): Promise<string> {
  const tsc = path.join(checkout, "node_modules/typescript/bin/tsc");
  const options = ["--strict", "--target", "es2022", "--types", "node"];
  return succeed(folder, ["node", tsc, ...options, "main.mts", "everything.mts", ...args]);
}

export const runJob = (folder: string, script: string, runner: TestRunner, flags: string[]) =>
  run(folder, ["node", script, "--runner=flink", `--job_endpoint=${runner.endpoint}`, ...flags]);

/** Runs the job in a stand-in for Beam's container, which installs into an empty folder. */
export async function runInContainer(
  folder: string,
  runner: TestRunner,
  container: string,
  flags: string[] = [],
) {
  const outcome = await runJob(folder, "main.cjs", runner, [
    ...["--environment_type=DOCKER", `--sdk_container_image=${container}`],
    ...flags,
    // One container for the whole job.
    ...["--sdk_worker_parallelism=1", "--environment_cache_millis=10000"],
  ]);
  if (outcome.code === 0) return outcome;
  throw new Error(outcome.stderr + readFileSync(path.join(container, "container.log"), "utf8"));
}

/** Starts the `avro-bridge worker-pool` that is installed in a folder. */
export async function startInstalledPool(folder: string) {
  let onLine!: (line: string) => void;
  const endpoint = new Promise((resolve) => {
    onLine = (line) => /^127\.0\.0\.1:\d+$/.test(line) && resolve(line);
  });
  const command = path.join(folder, "node_modules/.bin/avro-bridge");
  const pool = await startProcess(command, ["worker-pool", "--port=0"], { cwd: folder, onLine });
  const address = await Promise.race([endpoint, pool.exited.then(pool.tail)]);
  expect(address).toMatch(/^127/);
  return {
    flags: ["--environment_type=EXTERNAL", `--environment_config=${address}`],
    stop: pool.stop,
  };
}

/** Call it in a test file: the programs that its tests start then find this Node first. */
export function useNode(version: string): void {
  const { PATH } = process.env;
  beforeAll(async () => {
    const binary = await require("../../../scripts/node-binary").nodeBinary(version);
    process.env.PATH = path.dirname(binary) + path.delimiter + PATH;
  });
  afterAll(() => void (process.env.PATH = PATH));
}

/** Packs the checkout as the manual says, and gives the tarball's path. */
export async function packTarball(folder: string): Promise<string> {
  const printed = await succeed(checkout, [
    "npm",
    "pack",
    "--silent",
    "--pack-destination",
    folder,
  ]);
  return path.join(folder, printed.trim().split("\n").at(-1)!);
}

/** The tests that hold however the product was installed in the folder. */
export function testInstallation(context: () => { folder: string; runner: TestRunner }): void {
  test("its types resolve under bundler resolution too", async () => {
    const bundler = ["--module", "esnext", "--moduleResolution", "bundler", "--skipLibCheck"];
    expect(await typeCheck(context().folder, [...bundler, "--noEmit"])).toBe("");
  });

  test("CommonJS and ES modules see the same exports, and one copy of each class", async () => {
    const script = `const cjs = require("./everything.cjs");
      import("./everything.mjs").then(async (esm) => {
        require("node:assert").deepStrictEqual(esm.exportNames, cjs.exportNames);
        for (const mistake of [...cjs.mistakes, ...esm.mistakes]) {
          await mistake().catch((e) => console.log(e instanceof cjs.errorClass && e instanceof esm.errorClass));
        }
      });`;
    expect(await succeed(context().folder, ["node", "-e", script])).toBe("true\n".repeat(8));
  });

  test.each(["main.cjs", "main.mjs"])(
    "%s runs on Flink, with workers from the installed command",
    async (script) => {
      const { folder, runner } = context();
      const pool = await startInstalledPool(folder);
      try {
        const outcome = await runJob(folder, script, runner, [
          ...pool.flags,
          "--environment_cache_millis=10000",
        ]);
        expect(outcome).toEqual({ code: 0, stdout: EXPECTED_OUTPUT, stderr: "" });
      } finally {
        await pool.stop();
      }
    },
  );
}
