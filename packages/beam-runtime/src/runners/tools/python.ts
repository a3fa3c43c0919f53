import path from "node:path";
import { cachedFolder, type Progress } from "./cache";
import { runProcess } from "./process";

const interpreterIn = (venv: string): string => path.join(venv, "bin", "python");

/**
 * The path of a Python that has the given pip requirements, in a cached virtual environment.
 * Run their commands with `-m`: the environment is moved once made, which breaks its scripts.
 */
export async function pythonWith(
  requirements: readonly string[],
  { onProgress }: { readonly onProgress?: Progress } = {},
): Promise<string> {
  const venv = await cachedFolder("python", requirements, async (folder) => {
    onProgress?.(`Installing ${requirements.join(", ")} with pip`);
    await runProcess("python3", ["-m", "venv", folder]);
    const install = ["-m", "pip", "install", "--no-input", "--no-compile", "--", ...requirements];
    await runProcess(interpreterIn(folder), install, {
      onLine(line) {
        const name = /^Collecting ([\w.-]+)/.exec(line)?.[1];
        if (name) onProgress?.(`Fetching ${name}`);
      },
    });
  });
  return interpreterIn(venv);
}
