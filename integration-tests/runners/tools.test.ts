import { spawn } from "node:child_process";
import { once } from "node:events";
import { chmodSync, existsSync, readdirSync, readFileSync } from "node:fs";
import path from "node:path";
import { fetchMavenArtifacts, runProcess } from "@avro-bridge/beam-runtime/internal/tools";
import { descendantsOf, survivorsOf } from "./support/processes";
import { checkout, run, temporaryFolders, writeFiles } from "./support/project";

const newFolder = temporaryFolders();
const TOOLS = 'require("@avro-bridge/beam-runtime/internal/tools")';

describe("a started program", () => {
  test.each(["SIGINT", "SIGKILL"] as const)(
    "ends with its children on the owner's %s",
    async (signal) => {
      const scratch = newFolder();
      const script = `${TOOLS}.startProcess("sh", ["-c", "sleep 100 & echo up; wait"],
      { onLine: console.log, scratch: process.argv[1] })`;
      const owner = spawn("node", ["-e", script, scratch], { cwd: checkout });
      await once(owner.stdout, "data");
      const started = descendantsOf(owner.pid!).map(({ pid }) => pid);
      owner.kill(signal);
      expect(started).toHaveLength(3);
      expect(await survivorsOf(started)).toEqual([]);
      expect(existsSync(scratch)).toBe(false);
    },
  );

  test("gets its arguments as text, and its failure shows its output", async () => {
    await expect(runProcess("sh", ["-c", 'echo "$0" >&2; exit 7', "$(echo x)"])).rejects.toThrow(
      "sh failed with exit code 7:\n$(echo x)",
    );
  });

  test("is named when it is not installed", async () => {
    await expect(runProcess("not-a-program", [])).rejects.toMatchObject({
      code: "MISSING_DEPENDENCY",
      message: expect.stringContaining("cannot run not-a-program"),
    });
  });
});

describe("fetching through a stand-in for Maven", () => {
  function fetcherWith(mavenScript: string) {
    const folder = newFolder();
    writeFiles(folder, { mvn: `#!/bin/sh\necho run >> "$0.log"\n${mavenScript}` });
    chmodSync(path.join(folder, "mvn"), 0o755);
    const script = `${TOOLS}.fetchMavenArtifacts(["g:a:1"], { onProgress: console.error }).then(
      ({ jars }) => console.log(require("fs").readFileSync(jars[0], "utf8")), (e) => console.log(e.message))`;
    const env = ["env", `PATH=${folder}:${process.env.PATH}`, `AVRO_BRIDGE_CACHE=${folder}`];
    return { folder, fetch: () => run(checkout, [...env, "node", "-e", script]) };
  }

  test("two processes at once fetch once, and neither sees half a file", async () => {
    const { folder, fetch } = fetcherWith(`mkdir jars; printf half > jars/a.jar; sleep 1
      echo "[INFO] Downloaded from mirror: http://me:secret@127.0.0.1/g/a-1.jar (2 MB at 1 MB/s)"
      printf whole > jars/a.jar`);
    const outcomes = await Promise.all([fetch(), fetch()]);
    expect(outcomes.map(({ stdout }) => stdout)).toEqual(["whole\n", "whole\n"]);
    expect(outcomes.map(({ stderr }) => stderr).join("")).toBe(
      "Fetching g:a:1 through Maven\nDownloaded a-1.jar (2 MB at 1 MB/s)\n",
    );
    expect(readFileSync(path.join(folder, "mvn.log"), "utf8")).toBe("run\n");
  });

  test("a failure gives Maven's reason, and leaves nothing in the cache", async () => {
    const { folder, fetch } = fetcherWith('mkdir jars; echo "[ERROR] no such artifact"; exit 1');
    expect((await fetch()).stdout).toBe("Maven could not fetch g:a:1: no such artifact\n");
    expect(readdirSync(path.join(folder, "maven"))).toEqual([]);
  });

  test("a coordinate cannot carry XML", async () => {
    await expect(fetchMavenArtifacts(["g:a:1</version>"])).rejects.toThrow("is not group:artifact");
  });
});
