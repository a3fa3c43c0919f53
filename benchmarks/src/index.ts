// npm run bench -- [topic...] [--flag=value...]: each folder with a main.ts is a topic, run in a process of its own.
import { spawnSync } from "node:child_process";
import { existsSync, readdirSync } from "node:fs";
import { cpus } from "node:os";
import { join } from "node:path";

const scriptOf = (topic: string): string => join(__dirname, topic, "main.js");
const topics = readdirSync(__dirname).filter((name) => existsSync(scriptOf(name)));

// The chart is drawn from the others' results, and changes a file of the docs.
const measured = topics.filter((topic) => topic !== "chart");
const flags = process.argv.slice(2).filter((word) => word.startsWith("--"));
const named = process.argv.slice(2).filter((word) => !flags.includes(word));
const given = named.length > 0 ? named : ["codec"];
const chosen = given.flatMap((topic) => (topic === "all" ? measured : [topic]));

const unknown = chosen.find((topic) => !topics.includes(topic));
if (unknown !== undefined) {
  console.error(`There is no topic "${unknown}". The topics are: all, ${topics.join(", ")}.`);
  process.exit(2);
}

console.log(`Node ${process.version} on ${cpus().length} x ${cpus()[0]?.model ?? process.arch}`);
for (const topic of chosen) {
  const { status } = spawnSync(process.execPath, ["--expose-gc", scriptOf(topic), ...flags], {
    stdio: "inherit",
  });
  if (status !== 0) process.exitCode = 1;
}
