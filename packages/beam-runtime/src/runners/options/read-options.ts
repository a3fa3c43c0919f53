import path from "node:path";
import {
  checkOptions,
  didYouMean,
  invalidOption,
  isObject,
  kindOf,
  option,
  type OptionRule,
} from "@avro-bridge/core-codec/internal/support";
import { FLINK_VERSIONS } from "../flink/versions";
import { camelCase, parseFlags } from "./flags";
import type { RunOptions } from "./run-options";

export const OWNER = "runPipeline";

export const hostAndPort: OptionRule = {
  expected: "host:port",
  accepts: (value) => typeof value === "string" && /^([\w.-]+|\[[\da-f:]+\]):\d+$/i.test(value),
};

const texts: OptionRule = {
  expected: "an array of strings",
  accepts: (value) => Array.isArray(value) && value.every((item) => typeof item === "string"),
};

const RULES: Record<string, OptionRule> = {
  runner: option.oneOf("direct", "universal", "flink", "dataflow", "portable"),
  jobEndpoint: hostAndPort,
  environmentType: option.oneOf("LOOPBACK", "EXTERNAL", "DOCKER"),
  environmentConfig: option.text,
  sdkContainerImage: option.text,
  jobName: option.text,
  parallelism: option.integer(1),
  flinkMaster: option.text,
  flinkVersion: option.oneOf(...FLINK_VERSIONS),
  savepointPath: option.text,
  checkpointDir: option.text,
  stepIds: option.oneOf("named", "positional"),
  staging: option.oneOf("installed", "registry"),
  detach: option.boolean,
  workerProcesses: option.either(option.boolean, option.integer(1)),
  flinkJobServerJar: option.text,
  artifactsDir: option.text,
  python: option.text,
  experiments: texts,
  verbose: option.boolean,
  signal: {
    expected: "an AbortSignal",
    accepts: (value) => isObject(value) && typeof value.throwIfAborted === "function",
  },
};

/** Unknown options go to the runner, so a slip in one of these would run the job elsewhere, or afresh. */
const DECISIVE_OPTIONS = [
  "runner",
  "jobEndpoint",
  "environmentType",
  "environmentConfig",
  "flinkMaster",
  "savepointPath",
];

function isJson(value: unknown): boolean {
  if (Array.isArray(value)) return value.every(isJson);
  if (kindOf(value) === "an object") return Object.values(value as object).every(isJson);
  return value === null || Number.isFinite(value) || ["string", "boolean"].includes(typeof value);
}

function ruleFor(name: string): OptionRule {
  if (Object.hasOwn(RULES, name)) return RULES[name]!;
  const hint = /^(from)?savepoint$/i.test(name)
    ? '; did you mean "savepointPath"?'
    : didYouMean(name, DECISIVE_OPTIONS);
  if (hint) throw invalidOption(OWNER, `unknown option ${JSON.stringify(name)}${hint}`);
  return { expected: "JSON data", accepts: isJson };
}

/** Merges an options object with its flags, under camel-case names, and checks each option. */
export function readOptions(input: unknown): RunOptions {
  const given = Array.isArray(input) ? { flags: input } : input;
  if (!isObject(given)) {
    throw invalidOption(OWNER, `expected options or an array of flags, found ${kindOf(given)}`);
  }
  const { flags = [], ...named } = given;
  checkOptions(OWNER, { flags }, { flags: texts });
  const options: Record<string, unknown> = Object.fromEntries(
    [...Object.entries(named), ...Object.entries(parseFlags(flags as string[]))]
      .filter(([, value]) => value !== undefined)
      .map(([name, value]) => [camelCase(name), value]),
  );

  // Java also runs in other folders than this one.
  if (typeof options.flinkJobServerJar === "string" && options.flinkJobServerJar) {
    options.flinkJobServerJar = options.flinkJobServerJar
      .split(path.delimiter)
      .map((jar) => path.resolve(jar))
      .join(path.delimiter);
  }
  // Beam's other SDKs say FlinkRunner, and take either case for the environment.
  const { runner, environmentType } = options;
  if (typeof runner === "string") options.runner = runner.toLowerCase().replace(/runner$/, "");
  if (typeof environmentType === "string") options.environmentType = environmentType.toUpperCase();

  const rules = Object.fromEntries(Object.keys(options).map((name) => [name, ruleFor(name)]));
  checkOptions(OWNER, options, rules);
  return options;
}
