import { writeFileSync } from "node:fs";
import { runJob } from "./job.ts";

test("the job", async () => {
  writeFileSync("outcome.txt", await runJob(JSON.parse(process.env.FLAGS!)));
}, 300_000);
