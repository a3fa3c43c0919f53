import { run } from "./runners/support/project";

const { packages, root } = require("../scripts/packages");
const names: string[] = packages.flatMap(({ manifest, entries }) =>
  entries.map(({ subpath }) => manifest.name + subpath),
);

// On Node 23 and later, an entry point that reached the SDK before the repairs would not load.
test.each(names)("%s loads alone, and prints nothing", async (name) => {
  expect(await run(root, [process.execPath, "-e", `require("${name}")`])).toEqual({
    code: 0,
    stdout: "",
    stderr: "",
  });
});
