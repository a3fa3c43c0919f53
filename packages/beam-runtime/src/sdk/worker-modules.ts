import { existsSync, readFileSync } from "node:fs";
import { createRequire } from "node:module";
import path from "node:path";
import { configurationError, messageOf } from "@avro-bridge/core-codec/internal/support";
import { getRegisteredModules } from "apache-beam/serialization";

const requireHere = createRequire(__filename);

/** The modules that a worker must load before it can deserialise this process's pipelines. */
export function workerModules(): string[] {
  return [...getRegisteredModules()];
}

/** Node lets a package name itself only if it has `exports`; once installed, any package can. */
function asPathInOwnPackage(name: string, folder: string): string | undefined {
  const file = path.join(folder, "package.json");
  if (!existsSync(file)) return undefined;
  const own = JSON.parse(readFileSync(file, "utf8").trimStart()) as {
    name?: string;
    exports?: unknown;
  };
  if (!own.name || own.exports || !`${name}/`.startsWith(`${own.name}/`)) return undefined;
  return path.join(folder, name.slice(own.name.length));
}

/**
 * The file of a registered module, for the user's project in `folder`. The SDK's modules and ours
 * are looked for beside this one first: that keeps to one copy, and finds them inside `avro-bridge`.
 */
export function resolveWorkerModule(name: string, folder: string): string | undefined {
  const requireThere = createRequire(path.join(folder, "package.json"));
  const ours = /^(apache-beam|@avro-bridge)(\/|$)/.test(name);
  for (const { resolve } of ours ? [requireHere, requireThere] : [requireThere, requireHere]) {
    try {
      return resolve(asPathInOwnPackage(name, folder) ?? name);
    } catch {
      // It may be in the other place.
    }
  }
  return undefined;
}

/** Loads the modules that a job names, as the project in the working directory sees them. */
export function loadWorkerModules(names: readonly string[]): void {
  for (const name of names) {
    const file = resolveWorkerModule(name, process.cwd());
    try {
      if (file === undefined) throw new Error(`it is not installed in ${process.cwd()}`);
      requireHere(file);
    } catch (cause) {
      throw configurationError(
        "MISSING_DEPENDENCY",
        `the worker cannot load ${JSON.stringify(name)}, which the job needs: ${messageOf(cause)}`,
        { cause },
      );
    }
  }
}

export { filesForWorkers } from "./closures";
