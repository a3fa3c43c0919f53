// Compares each public entry point with its report in api/, or with --update rewrites the reports.
// An export without TSDoc fails both.
const { mkdirSync, readdirSync, rmSync } = require("node:fs");
const path = require("node:path");
const { CompilerState, Extractor, ExtractorConfig } = require("@microsoft/api-extractor");
const { packages, root, SUPPORTING_PACKAGE } = require("./packages");

const update = process.argv.includes("--update");
const reportFolder = path.join(root, "api");

/** `beam-transforms` exports all of it again, so one report holds both. */
const RUNTIME = "@avro-bridge/beam-runtime";

const reported = packages.filter(({ manifest }) => manifest.name !== RUNTIME);
const entries = reported.flatMap(({ name, folder, entries }) =>
  entries.map(({ subpath, types }) => ({
    folder,
    report: `${name}${subpath.replaceAll("/", ".")}.api.md`,
    declarations: path.join(folder, types),
  })),
);

function configOf({ folder, report, declarations }) {
  const compilerOptions = { strict: true, skipLibCheck: true, module: "node16", target: "es2023" };
  return ExtractorConfig.prepare({
    packageJsonFullPath: path.join(folder, "package.json"),
    configObject: {
      projectFolder: folder,
      mainEntryPointFilePath: declarations,
      bundledPackages: [SUPPORTING_PACKAGE, RUNTIME],
      newlineKind: "lf",
      compiler: {
        overrideTsconfig: {
          compilerOptions: { ...compilerOptions, types: ["node"] },
          files: entries.map((entry) => entry.declarations),
        },
      },
      apiReport: {
        enabled: true,
        reportFolder,
        reportFileName: report,
        reportTempFolder: path.join(root, ".cache", "api"),
        // A type that an export uses is part of the API, even if it is not exported itself.
        includeForgottenExports: true,
      },
      messages: {
        compilerMessageReporting: { default: { logLevel: "error" } },
        extractorMessageReporting: {
          default: { logLevel: "none" },
          "ae-undocumented": { logLevel: "error" },
        },
      },
    },
  });
}

mkdirSync(reportFolder, { recursive: true });
const configs = entries.map(configOf);
const compilerState = CompilerState.create(configs[0]);
const options = {
  compilerState,
  localBuild: update,
  printApiReportDiff: !update,
  messageCallback: (message) => (message.handled = message.logLevel === "info"),
};
const failed = entries.filter((_, i) => !Extractor.invoke(configs[i], options).succeeded);
const problems = failed.map(({ report }) => report);

for (const file of readdirSync(reportFolder)) {
  if (entries.some(({ report }) => report === file)) continue;
  if (update) rmSync(path.join(reportFolder, file));
  else problems.push(`${file} (its entry point is gone)`);
}

if (problems.length > 0) {
  console.error(`The API check failed for ${problems.join(", ")}.`);
  console.error('Give each export TSDoc. If a change is meant, run "npm run api:update".');
  process.exitCode = 1;
}
