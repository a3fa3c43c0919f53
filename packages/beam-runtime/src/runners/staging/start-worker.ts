#!/usr/bin/env node
// The command that Beam's boot program starts in a container. It is copied there alone, beside
// the archive that pack-installation.ts made, so it can import only Node's own modules.
import { execFileSync } from "node:child_process";
import {
  existsSync,
  mkdirSync,
  mkdtempSync,
  readFileSync,
  renameSync,
  rmSync,
  symlinkSync,
} from "node:fs";
import { createRequire } from "node:module";
import path from "node:path";

const home = path.join(__dirname, "installation");
const { job } = JSON.parse(readFileSync(path.join(__dirname, "package.json"), "utf8")) as {
  job: { project: string; runtime: string };
};

/** Dataflow starts a worker for each core at once, and another may be faster. */
function makeOnce(file: string, make: () => void): void {
  try {
    if (!existsSync(file)) make();
  } catch (error) {
    if (!existsSync(file)) throw error;
  }
}

makeOnce(home, () => {
  const draft = mkdtempSync(`${home}-`);
  execFileSync("tar", ["-xf", `${home}.tar`, "-C", draft], { stdio: "inherit" });
  try {
    renameSync(draft, home);
  } finally {
    rmSync(draft, { recursive: true, force: true });
  }
});

// Steps look for the user's project from the working directory.
const project = path.resolve("node_modules", job.project);
makeOnce(project, () => {
  mkdirSync(path.dirname(project), { recursive: true });
  symlinkSync(path.join(home, "node_modules", job.project), project);
});

const load = createRequire(path.join(home, "worker.js"));
load(job.runtime);
load("apache-beam/worker/worker_main");
