const { readdirSync } = require("node:fs");
const path = require("node:path");

const root = path.dirname(__dirname);

/** It serves only the registry clients, which export again what users need from it. */
const SUPPORTING_PACKAGE = "@avro-bridge/registry-http";

/** The subpaths that users may import (`""` for the top), each with its declaration file. */
function publicEntries({ name, exports }) {
  if (name === SUPPORTING_PACKAGE) return [];
  return Object.entries(exports)
    .filter(([subpath, target]) => target.types && !subpath.startsWith("./internal"))
    .map(([subpath, { types }]) => ({ subpath: subpath.slice(1), types }));
}

/** The published packages. */
const packages = readdirSync(path.join(root, "packages"), { withFileTypes: true })
  .filter((entry) => entry.isDirectory())
  .map(({ name }) => {
    const folder = path.join(root, "packages", name);
    const manifest = require(path.join(folder, "package.json"));
    return { name, folder, manifest, entries: publicEntries(manifest) };
  });

/** Each name under which `avro-bridge` offers an entry point. The transforms are also at its top. */
const umbrellaEntries = packages.flatMap(({ name, folder, manifest, entries }) =>
  entries.flatMap(({ subpath, types }) =>
    [`/${name}`, ...(name === "beam-transforms" ? [""] : [])].map((prefix) => ({
      name: `avro-bridge${prefix}${subpath}`,
      target: manifest.name + subpath,
      owner: { folder, manifest },
      types: path.join(folder, types),
    })),
  ),
);

module.exports = { packages, root, SUPPORTING_PACKAGE, umbrellaEntries };
