// pnpm 11 and later fail an install until the user has approved each dependency's install script,
// and Beam's SDK depends on protobufjs, which has one. So `avro-bridge` carries a copy of the SDK,
// for a project that has none. npm still installs the SDK, so that programs can import it: of the two
// spellings in our package.json, npm reads `bundleDependencies` and pnpm `bundledDependencies`.
const { cpSync, existsSync, readFileSync, writeFileSync } = require("node:fs");
const path = require("node:path");

/** What the SDK loads, outside its Pub/Sub connector. It declares more than this, and less. */
const LOADED_BY_SDK = [
  ...[
    "@grpc/grpc-js",
    "@protobuf-ts/grpc-transport",
    "@protobuf-ts/runtime",
    "@protobuf-ts/runtime-rpc",
  ],
  ...["bson", "capture-console", "fast-deep-equal", "find-git-root", "long", "protobufjs"],
  ...["queue-typescript", "serialize-closures", "uuid", "yargs"],
];

const manifestIn = (folder) => JSON.parse(readFileSync(path.join(folder, "package.json"), "utf8"));

function find(name, from) {
  const folder = path.join(from, "node_modules", name);
  if (existsSync(folder)) return folder;
  if (from === path.dirname(from)) throw new Error(`${name} is not installed`);
  return find(name, path.dirname(from));
}

/** Copies the SDK and what it loads, each to the place that it has in the checkout's node_modules. */
function copySdk(root, target) {
  const sdk = find("apache-beam", root);
  const folders = new Set([sdk]);
  for (const folder of folders) {
    const manifest = manifestIn(folder);
    // The user's own types of Node must be the only ones.
    const declared = Object.keys(manifest.dependencies ?? {}).filter(
      (name) => name !== "@types/node",
    );
    const dependencies = {};
    for (const name of folder === sdk ? LOADED_BY_SDK : declared) {
      folders.add(find(name, folder));
      dependencies[name] = manifestIn(find(name, folder)).version;
    }
    const copy = path.join(target, path.relative(path.join(root, "node_modules"), folder));
    const filter = (file) => !/(^|[\\/])node_modules$|\.map$/.test(path.relative(folder, file));
    cpSync(folder, copy, { recursive: true, filter });
    writeFileSync(path.join(copy, "package.json"), JSON.stringify({ ...manifest, dependencies }));
  }
  // Nothing can import the connector from this copy, and its client is larger than all the rest.
  const connector = path.join(target, "apache-beam/dist/src/apache_beam/io/pubsub");
  const notice = "// Avro Bridge has emptied this file in its copy of the SDK.\n";
  writeFileSync(`${connector}.js`, notice);
  writeFileSync(`${connector}.d.ts`, `${notice}export {};\n`);
}

module.exports = { copySdk };
