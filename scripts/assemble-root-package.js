// Fills dist/, which makes the root package `avro-bridge` installable from git. Our packages are on
// no registry, so it carries a copy of each in dist/node_modules, where they find each other by
// their usual names. Their other dependencies are repeated in the root package.json.
const { cpSync, mkdirSync, rmSync, writeFileSync } = require("node:fs");
const path = require("node:path");
const packlist = require("npm-packlist");
const { packages, root, umbrellaEntries } = require("./packages");

const dist = path.join(root, "dist");

function writeEntry(entry, target) {
  const file = path.join(dist, entry);
  mkdirSync(path.dirname(file), { recursive: true });
  writeFileSync(`${file}.js`, `module.exports = require("${target}");\n`);
  writeFileSync(`${file}.d.ts`, `export * from "${target}";\n`);
}

async function assemble() {
  rmSync(dist, { recursive: true, force: true });
  for (const { folder, manifest } of packages) {
    const copy = path.join(dist, "node_modules", manifest.name);
    const tree = { path: folder, package: manifest, isProjectRoot: true };
    for (const file of await packlist(tree)) cpSync(path.join(folder, file), path.join(copy, file));
  }
  for (const { name, target } of umbrellaEntries) {
    writeEntry(name.slice("avro-bridge/".length) || "index", target);
  }
}

assemble();
