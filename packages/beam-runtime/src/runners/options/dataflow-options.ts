import { checkOptions, option, type OptionRule } from "@avro-bridge/core-codec/internal/support";
import type { RunOptions } from "./run-options";

const matching = (pattern: RegExp, expected: string): OptionRule => ({
  expected,
  accepts: (value) => typeof value === "string" && pattern.test(value),
});

const bucketPath = matching(
  /^gs:\/\/[a-z\d][a-z\d._-]+[a-z\d](\/.*)?$/,
  'a Cloud Storage path, such as "gs://my-bucket/tmp"',
);

const RULES: Record<string, OptionRule> = {
  project: option.required(
    matching(
      /^([a-z\d.-]+:)?[a-z]([a-z\d-]*[a-z\d])?$/,
      'a project\'s id (not its name or number), such as "my-project"',
    ),
  ),
  region: option.required(
    matching(/^[a-z]+(-[a-z]+)+\d+$/, 'a region (not a zone), such as "europe-west1"'),
  ),
  tempLocation: option.required(bucketPath),
  stagingLocation: bucketPath,
  jobName: matching(
    /^[a-z]([a-z\d-]*[a-z\d])?$/,
    "lower-case letters, digits and inner hyphens, starting with a letter",
  ),
  environmentType: option.oneOf("DOCKER"),
};

/** Dataflow runs a TypeScript job only as a portable one, with one Node process for each core. */
const EXPERIMENTS = ["use_runner_v2", "use_portable_job_submission", "use_sibling_sdk_workers"];

/** Checks the options that Dataflow would refuse minutes later, and adds those that it needs. */
export function dataflowOptions(options: RunOptions): RunOptions {
  const checked = Object.fromEntries(Object.keys(RULES).map((name) => [name, options[name]]));
  checkOptions("runPipeline on Dataflow", checked, RULES);
  return {
    ...options,
    experiments: [...new Set([...(options.experiments ?? []), ...EXPERIMENTS])],
  };
}
