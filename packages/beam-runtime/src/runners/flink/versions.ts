/** For each version of Flink, the release of Beam whose runner for it we have run. */
const BEAM_VERSIONS = { "1.19": "2.70.0", "1.20": "2.70.0", "2.0": "2.77.0", "2.1": "2.77.0" };

export type FlinkVersion = keyof typeof BEAM_VERSIONS;

export const FLINK_VERSIONS = Object.keys(BEAM_VERSIONS) as FlinkVersion[];

/** The plain runner, as not every Maven mirror serves the all-in-one job server. */
export const runnerArtifact = (version: FlinkVersion = "1.19"): string =>
  `org.apache.beam:beam-runners-flink-${version}:${BEAM_VERSIONS[version]}`;
