import { readFileSync } from "node:fs";
import { configurationError } from "@avro-bridge/core-codec/internal/support";
import "../serialiser";
// The SDK's modules import each other in circles, which resolve only from its entry point.
import "apache-beam";
import { requireForSerialization } from "apache-beam/serialization";
import { version } from "apache-beam/version";
import { requireFromSdk } from "../libraries";
import { aggregates } from "./aggregates";
import { bundleLifecycle } from "./bundle-lifecycle";
import { combiners } from "./combiners";
import { dataPlane } from "./data-plane";
import { defaultCoder } from "./default-coder";
import { elementFlow } from "./element-flow";
import { grouping } from "./grouping";
import { grpcClients } from "./grpc-clients";
import { metrics } from "./metrics";
import { pipelineGraph } from "./pipeline-graph";
import type { Repair } from "./repair";
import { shippedData } from "./shipped-data";
import { sideInputs } from "./side-inputs";
import { standardCoders } from "./standard-coders";
import { steps } from "./steps";
import { windows } from "./windows";

const repairs: readonly Repair[] = [
  dataPlane,
  grpcClients,
  bundleLifecycle,
  elementFlow,
  defaultCoder,
  standardCoders,
  shippedData,
  sideInputs,
  steps,
  grouping,
  aggregates,
  combiners,
  windows,
  metrics,
  pipelineGraph,
];

/** Marks the SDK itself, as two copies of this package may share it. */
const REPAIRED = Symbol.for("avro-bridge.sdk-repairs");

function checkVersion(found: string): void {
  const unfit = repairs.filter(({ versions }) => !versions.includes(found));
  if (unfit.length === 0) return;
  const known = unfit[0]!.versions.join(" or ");
  throw configurationError(
    "UNSUPPORTED_SDK",
    `apache-beam ${found} is installed, but these repairs to it are written for ${known}: ` +
      `${unfit.map(({ name }) => name).join(", ")}. Without them a pipeline can lose records ` +
      `silently, so install apache-beam ${known}.`,
  );
}

/** Repairs the SDK that is loaded in this process, once. It refuses a version it does not know. */
export function installRepairs(): void {
  if (REPAIRED in requireForSerialization) return;
  const manifest = readFileSync(requireFromSdk.resolve("../../../package.json"), "utf8");
  checkVersion((JSON.parse(manifest) as { version: string }).version);
  checkVersion(version);
  for (const repair of repairs) repair.apply();
  // Makes workers load the repairs too, even for a pipeline that has none of our transforms.
  requireForSerialization("@avro-bridge/beam-runtime");
  Object.defineProperty(requireForSerialization, REPAIRED, { value: true });
}
