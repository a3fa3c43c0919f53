import { readFileSync } from "node:fs";
import path from "node:path";
import { transpile, ModuleKind, ScriptTarget } from "typescript";
import { link, temporaryFolders, writeFiles } from "../../runners/support/project";
import { startRunner } from "../support/runner";
import { EXPECTED_OUTPUT, runInContainer } from "./user-project";

const newFolder = temporaryFolders();

const compiled = (file: string) =>
  transpile(readFileSync(path.join(__dirname, "project", file), "utf8"), {
    module: ModuleKind.CommonJS,
    target: ScriptTarget.ES2022,
  });

test("a container runs a job whose packages are workspaces, with one copy of each", async () => {
  const [folder, container] = [newFolder(), newFolder()];
  const ours = ["beam-transforms", "kafka-io", "registry-confluent"].map(
    (name) => `@avro-bridge/${name}`,
  );
  const dependencies = Object.fromEntries(ours.map((name) => [name, "workspace:*"]));
  writeFiles(folder, {
    "package.json": { name: "my-pipeline", dependencies },
    "main.cjs": compiled("main.ts"),
    "money.cjs": compiled("money.cts"),
  });
  for (const name of [...ours, "apache-beam"]) link(folder, name);

  const runner = await startRunner();
  const { stdout } = await runInContainer(folder, runner, container, [
    "--staging=registry",
  ]).finally(runner.close);
  expect(stdout).toBe(EXPECTED_OUTPUT);

  const lock = JSON.parse(readFileSync(path.join(container, "package-lock.json"), "utf8"));
  const installed = Object.entries<any>(lock.packages).filter(([place]) =>
    /(@avro-bridge\/[\w-]+|apache-beam)$/.test(place),
  );
  expect(installed).toHaveLength(9);
  for (const [, { resolved }] of installed) expect(resolved).toMatch(/^file:staged-\d+\.tar$/);
});
