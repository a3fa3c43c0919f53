export type { RunOptions } from "./options/run-options";
export { runPipeline, type RunResult } from "./run-pipeline";
