import { cpSync, existsSync } from "node:fs";
import path from "node:path";
import { pathToFileURL } from "node:url";
import { checkout, succeed, temporaryFolders, writeFiles } from "../../runners/support/project";
import { startRunner, type TestRunner } from "../support/runner";
import {
  compileProject,
  EXPECTED_OUTPUT,
  NPM_INSTALL,
  runInContainer,
  testInstallation,
} from "./user-project";

const newFolder = temporaryFolders();
const folder = newFolder();
let runner: TestRunner;

/** A repository of the working tree, as npm would take only what is committed. */
async function snapshot(): Promise<string> {
  const clone = newFolder();
  const listing = await succeed(checkout, ["git", "ls-files", "-zco", "--exclude-standard"]);
  for (const file of listing.split("\0").slice(0, -1)) {
    const source = path.join(checkout, file);
    if (existsSync(source)) cpSync(source, path.join(clone, file));
  }
  const git = ["git", "-c", "user.name=test", "-c", "user.email=test@localhost"];
  for (const step of [["init"], ["add", "."], ["commit", "--no-gpg-sign", "-m", "Snapshot"]]) {
    await succeed(clone, [...git, ...step]);
  }
  return clone;
}

beforeAll(async () => {
  runner = await startRunner();
  writeFiles(folder, { "package.json": { name: "my-pipeline" } });
  await succeed(folder, [...NPM_INSTALL, `git+${pathToFileURL(await snapshot())}`]);
  await compileProject(folder, (source) =>
    source
      .replaceAll("@avro-bridge/beam-transforms", "avro-bridge")
      .replaceAll("@avro-bridge/", "avro-bridge/"),
  );
});
afterAll(() => runner?.close());

testInstallation(() => ({ folder, runner }));

test("a container runs the job from the staged packages alone", async () => {
  const container = newFolder();
  expect((await runInContainer(folder, runner, container)).stdout).toBe(EXPECTED_OUTPUT);
  expect(
    existsSync(
      path.join(
        container,
        "node_modules/avro-bridge-staged-job/installation/node_modules/avro-bridge/dist/index.js",
      ),
    ),
  ).toBe(true);
});
