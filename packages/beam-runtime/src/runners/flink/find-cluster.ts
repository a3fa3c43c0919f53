import { invalidOption, messageOf } from "@avro-bridge/core-codec/internal/support";
import { OWNER } from "../options/read-options";
import type { RunOptions } from "../options/run-options";
import { usersFlinkConfig } from "../services/flink";
import { FlinkApi } from "./flink-api";
import { FLINK_VERSIONS, type FlinkVersion } from "./versions";

export interface Cluster {
  readonly api: FlinkApi;
  /** Undefined if the user brings a job server. */
  readonly flinkVersion?: FlinkVersion;
}

/** Reaches the cluster that `flinkMaster` names, before any slow work is done for it. */
export async function findCluster(options: RunOptions): Promise<Cluster | undefined> {
  const { flinkMaster = "[local]", flinkVersion, flinkJobServerJar, jobEndpoint } = options;
  if (/^\[[a-z]+\]$/.test(flinkMaster)) return undefined;
  const api = new FlinkApi(flinkMaster);
  let actual: string;
  try {
    actual = await api.version();
  } catch (error) {
    // Another's job server may be in another network, and ours may have a certificate.
    const mayReachIt =
      jobEndpoint !== undefined || /\bssl\b/.test((await usersFlinkConfig())?.text ?? "");
    if (!mayReachIt) throw error;
    const loss = "so this process cannot see the job's restarts, cancel it or stop it";
    process.emitWarning(`${messageOf(error)}, ${loss}`, "AvroBridgeWarning");
    return undefined;
  }
  if (jobEndpoint !== undefined || flinkJobServerJar !== undefined) return { api };
  const served = flinkVersion ?? FLINK_VERSIONS.find((version) => version === actual);
  if (served) return { api, flinkVersion: served };
  throw invalidOption(
    OWNER,
    `the cluster at ${flinkMaster} runs Flink ${actual}, and runners are known only for ` +
      `${FLINK_VERSIONS.join(", ")}; give a job server for it as "flinkJobServerJar", or try one of those as "flinkVersion"`,
  );
}
