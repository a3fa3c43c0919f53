import path from "node:path";
import { pythonWith } from "../tools/python";
import { type JobService, type JobServiceOptions, startJobService } from "./job-service";

const BEAM_VERSION = "2.76.0";
const JOB_SERVICE_SCRIPT = path.join(__dirname, "../../../python/job_service.py");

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
  const argsFor = (port: number): string[] => [JOB_SERVICE_SCRIPT, `${port}`];
  return startJobService("the universal runner", python, argsFor, options);
}

/** Starts Beam's job service that passes jobs on to Dataflow, with the user's Google login. */
export async function startDataflowService(options: PythonServiceOptions): Promise<JobService> {
  const python =
    options.python ?? (await pythonWith([`apache-beam[gcp]==${BEAM_VERSION}`], options));
  const module = "apache_beam.runners.dataflow.dataflow_job_service";
  const argsFor = (port: number): string[] => ["-m", module, "--port", `${port}`];
  return startJobService("the Dataflow job service", python, argsFor, options);
}
