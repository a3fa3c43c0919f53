import path from "node:path";
import { pythonWith } from "../tools/python";
import { type JobService, type JobServiceOptions, startJobService } from "./job-service";

const BEAM_VERSION = "2.76.0";

/** The arguments that start one of our services. `-B` keeps Python from writing beside it. */
const script =
  (name: string) =>
  (port: number): string[] => ["-B", path.join(__dirname, "../../../python", name), `${port}`];

interface PythonServiceOptions extends JobServiceOptions {
  /** An interpreter that has Beam already. */
  readonly python?: string;
}

/** Installs Beam's Python package if the cache lacks it, and gives the interpreter that has it. */
export function fetchPythonRunner(options: JobServiceOptions = {}): Promise<string> {
  return pythonWith([`apache-beam==${BEAM_VERSION}`], options);
}

/** Starts Beam's Python portable runner, which Beam calls the universal runner. */
export async function startPythonRunner(options: PythonServiceOptions = {}): Promise<JobService> {
  const python = options.python ?? (await fetchPythonRunner(options));
  return startJobService("the universal runner", python, script("job_service.py"), options);
}

/** Starts Beam's job service that passes jobs on to Dataflow, with the user's Google login. */
export async function startDataflowService(options: PythonServiceOptions): Promise<JobService> {
  const python =
    options.python ?? (await pythonWith([`apache-beam[gcp]==${BEAM_VERSION}`], options));
  return startJobService(
    "the Dataflow job service",
    python,
    script("dataflow_service.py"),
    options,
  );
}
