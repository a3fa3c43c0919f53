import { spawnSync } from "node:child_process";
import { succeed } from "../../runners/support/project";
import { beamProgram } from "../support/go-program";

const ISOLATED = [
  "unshare",
  "--map-root-user",
  "--net",
  "sh",
  "-c",
  'ip link set lo up && exec "$@"',
  "sh",
];
// Prism cannot be kept to loopback, so it is not started where a namespace cannot be made.
const canIsolate = spawnSync(ISOLATED[0]!, [...ISOLATED.slice(1), "true"]).status === 0;

(canIsolate ? test : test.skip)(
  "Prism runs a job, gives its counters, and passes on a worker's error",
  async () => {
    const prism = await beamProgram("go/cmd/prism", "2.76.0");
    const output = await succeed(__dirname, [...ISOLATED, "node", "support/prism-job.js", prism]);
    expect(JSON.parse(output)).toEqual({ counters: { sum: 5050 }, code: "INVALID_UTF8" });
  },
  1_800_000,
);
