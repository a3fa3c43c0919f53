import { appendFileSync } from "node:fs";
import { runJob } from "./job.ts";

// The tests look for a second line, which a worker that ran this script would add.
appendFileSync(process.env.STARTS ?? "starts.log", "started\n");
void runJob(process.argv.slice(2)).then(console.log);
