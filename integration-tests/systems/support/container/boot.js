// Follows the steps of the boot program in Beam's TypeScript container, in the working directory:
// ask the runner for the artifacts, install them, and start the SDK's own worker command. If the
// folder has a program named `boot`, that one runs in their place.
const { spawn } = require("node:child_process");
const { once } = require("node:events");
const { createWriteStream, existsSync, rmSync, writeFileSync } = require("node:fs");
const path = require("node:path");
const { pipeline } = require("node:stream/promises");
const { parseArgs, promisify } = require("node:util");
const { credentials, Metadata } = require("@grpc/grpc-js");
const {
  ArtifactRetrievalServiceClient,
} = require("apache-beam/proto/beam_artifact_api.grpc-client");
const { ProvisionServiceClient } = require("apache-beam/proto/beam_provision_api.grpc-client");
const { Struct } = require("apache-beam/proto/google/protobuf/struct");

const { values: flags, positionals } = parseArgs({ strict: false });
const [lifeFile, jobServerPid] = positionals;
const metadata = Metadata.fromHttp2Headers({ worker_id: flags.id });

function end() {
  rmSync(lifeFile, { force: true });
  // This process leads a group of its own, which holds all that it started.
  process.kill(-process.pid, "SIGKILL");
}

async function execute(command, ...args) {
  const [code] = await once(spawn(command, args, { stdio: "inherit" }), "exit");
  if (code !== 0) throw new Error(`${command} failed`);
}

async function download(client, artifact, index) {
  const file = path.resolve(`staged-${index}.tar`);
  const chunks = client.getArtifact({ artifact }, metadata).map(({ data }) => data);
  await pipeline(chunks, createWriteStream(file));
  return { file, role: artifact.roleUrn, name: Buffer.from(artifact.rolePayload).toString() };
}

async function boot() {
  if (existsSync("boot")) return execute("./boot", ...process.argv.slice(4));
  const insecure = credentials.createInsecure();
  const provision = new ProvisionServiceClient(flags.provision_endpoint, insecure);
  const { info } = await promisify(provision.getProvisionInfo.bind(provision))({}, metadata);
  const client = new ArtifactRetrievalServiceClient(info.artifactEndpoint.url, insecure);
  const staged = await Promise.all(info.dependencies.map((item, i) => download(client, item, i)));
  const withRole = (role) => staged.filter((item) => item.role === `beam:artifact:type:${role}:v1`);

  const overrides = Object.fromEntries(
    withRole("npm_dep").map(({ name, file }) => [name, `file:${file}`]),
  );
  writeFileSync(
    "package.json",
    JSON.stringify({ name: "beam-worker", version: "1.0.0", overrides }),
  );
  for (const { file } of withRole("npm")) {
    await execute("npm", "install", file, "--prefer-offline", "--no-audit");
  }

  await execute(
    ...["npx", "--no", "--", "apache-beam-worker", `--id=${flags.id}`],
    `--logging_endpoint=${info.loggingEndpoint.url}`,
    `--control_endpoint=${info.controlEndpoint.url}`,
    `--options=${Struct.toJsonString(info.pipelineOptions)}`,
  );
}

setInterval(() => {
  try {
    process.kill(Number(jobServerPid), 0);
    if (!existsSync(lifeFile) || !existsSync("container.log")) end();
  } catch {
    end();
  }
}, 200);
boot().catch(console.error).finally(end);
