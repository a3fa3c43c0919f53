// Fills dist/, which makes the root package `avro-bridge` installable, as a tarball or from git. Our
// packages are on no registry, so it carries a copy of each in dist/node_modules, where they find
// each other by their usual names. Their other dependencies are repeated in the root package.json.
const { cpSync, mkdirSync, rmSync, writeFileSync } = require("node:fs");
const path = require("node:path");
const packlist = require("npm-packlist");
const { copySdk } = require("./copy-sdk");
const { packages, root, umbrellaEntries } = require("./packages");

const dist = path.join(root, "dist");

/** Holds the SDK and, beside it, a second copy of the packages that use it. See copy-sdk.js. */
const withSdk = path.join(dist, "with-sdk", "node_modules");

const usesSdk = ({ peerDependencies }) => peerDependencies?.["apache-beam"] !== undefined;

function writeEntry({ name, target, types, owner }) {
  const file = path.join(dist, name.slice("avro-bridge/".length) || "index");
  const write = (code, typesFrom) => {
    mkdirSync(path.dirname(file), { recursive: true });
    writeFileSync(`${file}.js`, code);
    writeFileSync(`${file}.d.ts`, `export * from "${typesFrom}";\n`);
  };
  if (!usesSdk(owner.manifest)) return write(`module.exports = require("${target}");\n`, target);

  const script = path.relative(owner.folder, types).replace(/\.d\.ts$/, ".js");
  const place = path.relative(path.dirname(file), path.join(withSdk, owner.manifest.name, script));
  const carried = `./${place.replaceAll(path.sep, "/")}`;
  const code = `let hasSdk = true;
try {
  require.resolve("apache-beam");
} catch {
  hasSdk = false;
}
if (hasSdk) module.exports = require("${target}");
else module.exports = require("${carried}");
`;
  write(code, carried);
}

async function assemble() {
  rmSync(dist, { recursive: true, force: true });
  for (const { folder, manifest } of packages) {
    const places = [path.join(dist, "node_modules"), ...(usesSdk(manifest) ? [withSdk] : [])];
    for (const file of await packlist({ path: folder, package: manifest, isProjectRoot: true })) {
      for (const place of places) {
        cpSync(path.join(folder, file), path.join(place, manifest.name, file));
      }
    }
  }
  copySdk(root, withSdk);
  umbrellaEntries.forEach(writeEntry);
}

assemble();
