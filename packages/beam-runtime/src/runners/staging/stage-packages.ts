import path from "node:path";
import { configurationError } from "@avro-bridge/core-codec/internal/support";
import { choosePackages, stagedManifest } from "./choose-packages";
import { findProject, type InstalledPackage } from "./installed-package";
import { type LocatedModule, locateModules } from "./locate-modules";
import { filesOf, pack } from "./pack";

export interface Tarball {
  /** The name that it is installed under. */
  readonly name: string;
  readonly file: string;
}

export interface StagedPackages {
  /** The user's package. Installing it brings all the others. */
  readonly project: Tarball;
  /** Those that npm must take from here, not from a registry. */
  readonly overrides: readonly Tarball[];
  /** What a worker must load. */
  readonly modules: readonly string[];
}

function namedProject(): InstalledPackage {
  const project = findProject();
  if (project === undefined) {
    throw configurationError(
      "STAGING_FAILED",
      `there is no package.json in or above ${process.cwd()}; start the job from your project`,
    );
  }
  return { ...project, manifest: { name: "beam-pipeline", version: "0.0.0", ...project.manifest } };
}

/** Compiled code is often in .gitignore, which npm obeys; the job would fail only on the cluster. */
function checkIsPacked({ name, file, owner }: LocatedModule, files: readonly string[]): void {
  const relative = path.relative(owner.folder, file);
  if (files.some((packed) => path.normalize(packed) === relative)) return;
  throw configurationError(
    "STAGING_FAILED",
    `workers need ${relative} for ${JSON.stringify(name)}, but npm leaves it out of the package; ` +
      `list it under "files" in ${path.join(owner.folder, "package.json")}`,
  );
}

/** Packs into `folder` all that a container needs and cannot get from a registry. */
export async function stagePackages(folder: string): Promise<StagedPackages> {
  const project = namedProject();
  const modules = locateModules(project);
  const owners = modules.map(({ owner }) => owner);
  const staged = choosePackages(project, owners);

  const tarballs: Tarball[] = [];
  for (const [name, installed] of staged) {
    const files = await filesOf(installed);
    for (const module of modules) {
      if (module.owner.folder === installed.folder) checkIsPacked(module, files);
    }
    // The SDK loads each module from its own folder, so the project must bring them all to the top.
    const alsoNeeded = installed === project ? [...staged.keys()].slice(1) : [];
    const manifest = stagedManifest(installed, staged, alsoNeeded);
    const draft = path.join(folder, `${tarballs.length}`);
    tarballs.push({ name, file: await pack(installed.folder, files, manifest, draft) });
  }
  const [first, ...overrides] = tarballs;
  return { project: first!, overrides, modules: modules.map(({ name }) => name) };
}
