import { existsSync, readFileSync } from "node:fs";
import path from "node:path";
import { checkout, succeed, temporaryFolders, writeFiles } from "../../runners/support/project";
import { startRunner, type TestRunner } from "../support/runner";
import { compileProject, NPM_INSTALL, testInstallation } from "./user-project";

const newFolder = temporaryFolders();
const tarballs = newFolder();
let packed: { name: string; filename: string; files: { path: string }[] }[];

async function install(...names: string[]): Promise<string> {
  const folder = newFolder();
  writeFiles(folder, { "package.json": { name: "my-pipeline" } });
  const chosen = packed.filter(
    ({ name }) => names.length === 0 || names.includes(name.split("/")[1]!),
  );
  await succeed(folder, [
    ...NPM_INSTALL,
    ...chosen.map(({ filename }) => path.join(tarballs, filename)),
  ]);
  return folder;
}

beforeAll(async () => {
  const pack = ["npm", "pack", "--workspace", "packages", "--json", "--pack-destination", tarballs];
  packed = JSON.parse(await succeed(checkout, pack));
});

test("each tarball has its licence and README, and no sources or build state", () => {
  expect(packed).toHaveLength(require("../../../scripts/packages").packages.length);
  for (const { files } of packed) {
    const paths = files.map((file) => file.path);
    expect(paths).toEqual(expect.arrayContaining(["LICENSE", "README.md", "dist/index.d.ts"]));
    expect(paths.filter((file) => /^(src|test)\/|tsbuildinfo/.test(file))).toEqual([]);
  }
});

test.each([
  [["core-codec"], 'codec.createEncoder("long")(-(2n ** 63n)).length', "10"],
  [
    ["core-codec", "registry-http", "registry-confluent", "registry-azure"],
    `typeof require("@avro-bridge/registry-azure").AzureRegistry +
     typeof require("@avro-bridge/registry-confluent").ConfluentRegistry`,
    "functionfunction",
  ],
])("%j work alone, and bring neither Beam nor Kafka", async (names, expression, result) => {
  const folder = await install(...names);
  const script = `const codec = require("@avro-bridge/core-codec"); ${expression}`;
  expect(await succeed(folder, ["node", "-p", script])).toBe(`${result}\n`);
  const lock = JSON.parse(readFileSync(path.join(folder, "package-lock.json"), "utf8"));
  expect(Object.keys(lock.packages).filter((name) => /beam|kafka|grpc/.test(name))).toEqual([]);
});

describe("all the tarballs", () => {
  let folder: string;
  let runner: TestRunner;
  beforeAll(async () => {
    [folder, runner] = await Promise.all([install(), startRunner()]);
    await compileProject(folder);
  });
  afterAll(() => runner?.close());

  test("bring apache-beam", () => {
    expect(existsSync(path.join(folder, "node_modules/apache-beam"))).toBe(true);
  });
  testInstallation(() => ({ folder, runner }));
});
