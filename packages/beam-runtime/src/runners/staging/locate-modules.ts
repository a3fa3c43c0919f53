import { isBuiltin } from "node:module";
import path from "node:path";
import { configurationError } from "@avro-bridge/core-codec/internal/support";
import { resolveWorkerModule, workerModules } from "../../sdk/worker-modules";
import { enclosingPackages, type InstalledPackage } from "./installed-package";

/** A module that workers must load. */
export interface LocatedModule {
  /** What a worker passes to `require`. */
  readonly name: string;
  readonly file: string;
  readonly owner: InstalledPackage;
}

const UMBRELLA = "avro-bridge";

function locate(name: string, project: InstalledPackage): LocatedModule {
  const file = resolveWorkerModule(name, project.folder);
  const packages = file === undefined ? [] : enclosingPackages(path.dirname(file));
  const owner = packages.find(({ manifest }) => `${name}/`.startsWith(`${manifest.name}/`));
  if (file === undefined || owner === undefined) {
    throw configurationError(
      "STAGING_FAILED",
      `a container could not load ${JSON.stringify(name)}, a name given to requireForSerialization; ` +
        `use a name that starts with its package's, such as "${project.manifest.name}/functions"`,
    );
  }

  // The package `avro-bridge` has ours inside it, where only its own subpaths reach them.
  const umbrella = packages.find(
    ({ folder, manifest }) =>
      manifest.name === UMBRELLA && owner.folder.startsWith(path.join(folder, "dist") + path.sep),
  );
  if (umbrella === undefined) return { name, file, owner };

  return { name: name.slice("@".length), file, owner: umbrella };
}

/** Finds the package of each module that this process has registered for serialisation. */
export function locateModules(project: InstalledPackage): LocatedModule[] {
  return workerModules()
    .filter((name) => !isBuiltin(name))
    .map((name) => locate(name, project));
}
