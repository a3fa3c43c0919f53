import path from "node:path";
import { cachedFolder, runProcess } from "@avro-bridge/beam-runtime/internal/tools";

/** Builds one of Beam's Go programs, once for each machine, and gives its path. */
export async function beamProgram(name: string, version: string): Promise<string> {
  const source = `github.com/apache/beam/sdks/v2/${name}`;
  const folder = await cachedFolder("go", [`${name}@${version}`], async (cwd) => {
    const go = (...args: string[]) => runProcess("go", args, { cwd, env: { CGO_ENABLED: "0" } });
    await go("mod", "init", "program");
    await go("get", `${source}@v${version}`);
    // Without optimisation it builds several times as fast.
    await go("build", "-gcflags=all=-N -l", "-ldflags=-s -w", "-o", "program", source);
  });
  return path.join(folder, "program");
}
