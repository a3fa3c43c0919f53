// Prints the path of a given release of Node, such as 24 or 20.17.0, fetched with npm on first use.
const { execFileSync } = require("node:child_process");
const path = require("node:path");
const { cachedFolder } = require("@avro-bridge/beam-runtime/internal/tools");

/** The npm package `node` has an install script that does no more than fetch this one. */
async function nodeBinary(version) {
  const name = `node-${process.platform}-${process.arch}@${version}`;
  const folder = await cachedFolder("node", [name], async (cwd) => {
    const archive = execFileSync("npm", ["pack", "--silent", name], {
      cwd,
      encoding: "utf8",
    }).trim();
    execFileSync("tar", ["-xzf", archive, "package/bin/node"], { cwd });
    execFileSync("rm", [archive], { cwd });
  });
  return path.join(folder, "package/bin/node");
}

module.exports = { nodeBinary };
if (require.main === module) nodeBinary(process.argv[2]).then(console.log);
