import { createHash } from "node:crypto";
import { existsSync } from "node:fs";
import { mkdir, mkdtemp, rename, rm } from "node:fs/promises";
import { createRequire } from "node:module";
import { homedir } from "node:os";
import path from "node:path";

/** Takes one line about a slow step. */
export type Progress = (line: string) => void;

export function cacheDirectory(): string {
  return path.resolve(
    process.env.AVRO_BRIDGE_CACHE || path.join(homedir(), ".cache", "avro-bridge"),
  );
}

/**
 * The cache's folder for a list of packages, filled on first use. It appears whole or not at all.
 * Processes take turns within a `kind`, as Maven's own store is not safe for two at once.
 */
export async function cachedFolder(
  kind: string,
  packages: readonly string[],
  fill: (folder: string) => Promise<void>,
): Promise<string> {
  const parent = path.join(cacheDirectory(), kind);
  const hash = createHash("sha256").update(JSON.stringify(packages)).digest("hex").slice(0, 12);
  const folder = path.join(parent, `${packages[0]?.replace(/[^\w.-]+/g, "-")}-${hash}`);
  if (existsSync(folder)) return folder;

  await mkdir(parent, { recursive: true });
  // Loaded late, as loading it adds signal handlers to the process.
  const { lock } = createRequire(__filename)("proper-lockfile") as typeof import("proper-lockfile");
  const unlock = await lock(parent, {
    stale: 30_000,
    retries: { retries: 7200, factor: 1, minTimeout: 500 },
    // A lost lock costs only double work: the rename below decides who wins.
    onCompromised: () => undefined,
  });
  const draft = await mkdtemp(`${folder}.draft-`);
  try {
    if (existsSync(folder)) return folder;
    await fill(draft);
    await rename(draft, folder).catch((error: unknown) => {
      if (!existsSync(folder)) throw error;
    });
    return folder;
  } finally {
    await rm(draft, { recursive: true, force: true });
    await unlock().catch(() => undefined);
  }
}
