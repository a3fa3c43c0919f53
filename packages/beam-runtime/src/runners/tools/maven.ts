import { readdir, writeFile } from "node:fs/promises";
import path from "node:path";
import { stripVTControlCharacters } from "node:util";
import { infrastructureError, invalidOption } from "@avro-bridge/core-codec/internal/support";
import { cachedFolder, type Progress } from "./cache";
import { startProcess } from "./process";

const COPY_GOAL = "org.apache.maven.plugins:maven-dependency-plugin:3.6.1:copy-dependencies";
const COORDINATE_TAGS = ["groupId", "artifactId", "version", "classifier"];
const NO_DEPENDENCIES =
  "<exclusions><exclusion><groupId>*</groupId><artifactId>*</artifactId></exclusion></exclusions>";

export interface MavenArtifacts {
  /** The path of every jar. */
  readonly jars: readonly string[];
  /** For `java -cp`. */
  readonly classPath: string;
}

export interface MavenOptions {
  /** Whether to fetch their dependencies too. Default true. */
  readonly transitive?: boolean;
  readonly onProgress?: Progress;
}

function pomOf(coordinates: readonly string[], transitive: boolean): string {
  const dependencies = coordinates.map((coordinate) => {
    if (!/^[\w.-]+(:[\w.-]+){2,3}$/.test(coordinate)) {
      throw invalidOption("Maven", `${JSON.stringify(coordinate)} is not group:artifact:version`);
    }
    const tags = coordinate.split(":").map((part, i) => {
      return `<${COORDINATE_TAGS[i]}>${part}</${COORDINATE_TAGS[i]}>`;
    });
    return `<dependency>${tags.join("")}${transitive ? "" : NO_DEPENDENCIES}</dependency>`;
  });
  return `<project>
  <modelVersion>4.0.0</modelVersion>
  <groupId>avro-bridge</groupId><artifactId>fetch</artifactId><version>1</version>
  <dependencies>${dependencies.join("\n")}</dependencies>
</project>`;
}

/** Fetches `group:artifact:version[:classifier]` jars with the user's Maven, once. */
export async function fetchMavenArtifacts(
  coordinates: readonly string[],
  { transitive = true, onProgress }: MavenOptions = {},
): Promise<MavenArtifacts> {
  const pom = pomOf(coordinates, transitive);
  const folder = await cachedFolder("maven", [...coordinates, pom], async (cwd) => {
    onProgress?.(`Fetching ${coordinates.join(", ")} through Maven`);
    await writeFile(path.join(cwd, "pom.xml"), pom);
    let firstError: string | undefined;
    const onLine = (line: string): void => {
      firstError ??= /\[ERROR\] (.+)/.exec(stripVTControlCharacters(line))?.[1];
      const [, verb, jar, size = ""] =
        /(Download\w+) from .*\/(\S+\.jar)( \(.*\))?/.exec(line) ?? [];
      if (jar) onProgress?.(`${verb} ${jar}${size}`);
    };
    const copy = ["-DoutputDirectory=jars", "-DincludeScope=runtime", "-Dmdep.prependGroupId=true"];
    const maven = await startProcess("mvn", ["--batch-mode", COPY_GOAL, ...copy], { cwd, onLine });
    if ((await maven.exited) !== 0) {
      throw infrastructureError(
        "RUNNER_UNAVAILABLE",
        `Maven could not fetch ${coordinates.join(", ")}: ${firstError ?? maven.tail()}`,
      );
    }
  });
  const directory = path.join(folder, "jars");
  const jars = (await readdir(directory))
    .filter((name) => name.endsWith(".jar"))
    .sort()
    .map((name) => path.join(directory, name));
  return { jars, classPath: jars.join(path.delimiter) };
}
