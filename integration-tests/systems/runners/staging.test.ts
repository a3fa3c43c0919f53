import { execFileSync } from "node:child_process";
import { type RecordingJobService, recordingJobServices } from "../../runners/support/job-service";
import { link, succeed, temporaryFolders, writeFiles } from "../../runners/support/project";

jest.setTimeout(300_000);

const startService = recordingJobServices();
const newFolder = temporaryFolders();

async function submit(
  files: Record<string, string | object>,
  script = "main.js",
  moduleName = "",
  staging = "registry",
) {
  const folder = newFolder();
  writeFiles(folder, {
    ...files,
    [script]: `const { runPipeline } = require("@avro-bridge/beam-transforms");
      ${moduleName && `require("apache-beam/serialization").requireForSerialization(${moduleName});`}
      runPipeline(() => {}, process.argv).catch((error) => console.log(error.code, error.message));`,
  });
  for (const name of ["@avro-bridge/beam-transforms", "apache-beam"]) link(folder, name);
  if ("lib/package.json" in files) link(folder, "lib", "../lib");
  const service = await startService();
  const flags = [
    `--job_endpoint=${service.endpoint}`,
    "--sdk_container_image=image",
    `--staging=${staging}`,
  ];
  return { service, output: await succeed(folder, ["node", script, ...flags]) };
}

function unpack({ artifacts }: RecordingJobService, name: string) {
  const input = artifacts.find((artifact) => artifact.name === name)!.bytes;
  const tar = (...args: string[]) => execFileSync("tar", args, { input, encoding: "utf8" });
  return {
    files: tar("-tzf", "-")
      .match(/(?<=^package\/).*[^/\n]$/gm)!
      .sort(),
    manifest: JSON.parse(tar("-xzOf", "-", "package/package.json")),
  };
}

test("a workspace member travels with all that no registry has, and pins the rest", async () => {
  const { service, output } = await submit(
    {
      "package.json": { name: "monorepo", workspaces: ["app", "lib"] },
      "app/package.json": {
        name: "app",
        dependencies: { lib: "^1.0.0", public: "^2.0.0", alias: "npm:real@3", forked: "me/forked" },
        optionalDependencies: { absent: "1" },
        devDependencies: { tool: "1" },
        scripts: { postinstall: "tool" },
      },
      "app/.gitignore": ".env",
      "app/.env": "SECRET=1",
      "app/.npmrc": "a=b",
      "lib/package.json": { name: "lib", version: "1.0.0", files: ["dist"] },
      "lib/dist/functions.js": "",
      "lib/src/functions.ts": "",
      "node_modules/public/package.json": { name: "public", version: "2.3.4" },
      "node_modules/alias/package.json": { name: "real", version: "3.0.1" },
      "node_modules/forked/package.json": { name: "forked", version: "1.0.0", files: [] },
      "node_modules/forked/built-at-install.js": "",
    },
    "app/main.js",
    '"lib/dist/functions"',
  );
  expect(output).toBe("");

  const names = service.artifacts.map(({ name }) => name);
  expect(names.filter((name) => !name.startsWith("@avro-bridge/")).sort()).toEqual([
    "apache-beam",
    "app",
    "forked",
    "lib",
  ]);
  const app = unpack(service, "app");
  expect(app.files).toEqual(["main.js", "package.json"]);
  expect(app.manifest).toEqual({
    name: "app",
    version: "0.0.0",
    dependencies: {
      ...Object.fromEntries(names.slice(1).map((name) => [name, expect.stringMatching(/^file:/)])),
      public: "2.3.4",
      alias: "npm:real@3.0.1",
    },
    optionalDependencies: {},
  });
  expect(unpack(service, "lib").files).toEqual(["dist/functions.js", "package.json"]);
  expect(unpack(service, "forked").files).toEqual(["built-at-install.js", "package.json"]);
  expect(service.options().registered_node_modules).toContain("lib/dist/functions");
});

test("a complete installation needs no registry, and each name in it means what it means here", async () => {
  const version = (name: string, version: string, dependencies = {}) => ({
    name,
    version,
    dependencies,
  });
  const { service, output } = await submit(
    {
      "package.json": version("@shop/app", "1.0.0", { a: "1", shared: "2" }),
      "versions.js": 'module.exports = [require("a"), require("shared")].join();',
      "node_modules/a/package.json": {
        ...version("a", "1.0.0", { shared: "1" }),
        peerDependencies: { peer: "*", absent: "*" },
      },
      "node_modules/a/index.js": 'module.exports = require("shared") + require("peer");',
      "node_modules/a/node_modules/shared/package.json": version("shared", "1.0.0", { a: "1" }),
      "node_modules/a/node_modules/shared/index.js": 'module.exports = "old";',
      "node_modules/shared/package.json": version("shared", "2.0.0"),
      "node_modules/shared/index.js": 'module.exports = "new";',
      "node_modules/peer/package.json": version("peer", "1.0.0"),
      "node_modules/peer/index.js": 'module.exports = "+peer";',
    },
    "main.js",
    "",
    "installed",
  );
  expect(output).toBe("");
  expect(service.artifacts.map(({ role }) => role)).toEqual(["beam:artifact:type:npm:v1"]);
  const { files, manifest } = unpack(service, "@shop/app");
  expect(files).toEqual(["installation.tar", "package.json", "start-worker.js"]);
  expect(Object.keys(manifest).filter((key) => /dependencies|scripts/i.test(key))).toEqual([]);

  const cwd = newFolder();
  execFileSync("tar", ["-xzf", "-"], { cwd, input: service.artifacts[0]!.bytes });
  execFileSync("tar", ["-xf", "package/installation.tar"], { cwd });
  expect(await succeed(cwd, ["node", "-p", 'require("@shop/app/versions")'])).toBe(
    "old+peer,new\n",
  );
});

test.each<[string, Record<string, string | object>, string, RegExp]>([
  [
    "compiled code that npm leaves out",
    { "package.json": { name: "app" }, ".gitignore": "dist", "dist/functions.js": "" },
    '"app/dist/functions"',
    /workers need dist\/functions.js .* list it under "files"/,
  ],
  [
    "a module registered by its path",
    { "package.json": { name: "app" } },
    "__filename",
    /a container could not load .*main.js.* such as "app\/functions"/,
  ],
  [
    "a dependency that is not installed",
    { "package.json": { name: "app", dependencies: { "not-here": "1" } } },
    "",
    /app depends on not-here, which is not installed/,
  ],
])("%s is refused before submission", async (_, files, moduleName, message) => {
  const { service, output } = await submit(files, "main.js", moduleName);
  expect(output).toMatch(/^STAGING_FAILED /);
  expect(output).toMatch(message);
  expect(service.calls).toEqual([]);
});
