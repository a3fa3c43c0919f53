// Runs one job in this process, as a loop or on the DirectRunner, and prints what that took.
import { runPipeline } from "@avro-bridge/beam-transforms";
import { cpuSeconds } from "../measure";
import type { Job } from "./job";
import { runLoop } from "./loops";
import { buildJob } from "./pipelines";

export interface Cost {
  readonly seconds: number;
  readonly cpuSeconds: number;
  readonly peakMiB: number;
}

async function main(way: string, job: Job): Promise<void> {
  const [started, cpuBefore] = [performance.now(), cpuSeconds()];
  if (way === "loop") runLoop(job);
  else await runPipeline((root) => buildJob(root, job));
  const cost: Cost = {
    seconds: (performance.now() - started) / 1000,
    cpuSeconds: cpuSeconds() - cpuBefore,
    peakMiB: process.resourceUsage().maxRSS / 1024,
  };
  console.log(JSON.stringify(cost));
}

void main(process.argv[2]!, JSON.parse(process.argv[3]!) as Job);
