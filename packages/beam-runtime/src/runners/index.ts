export type { Job, RunResult, StopOptions } from "./jobs/job";
export type { RunOptions } from "./options/run-options";
export { runPipeline, submitPipeline } from "./run-pipeline";
