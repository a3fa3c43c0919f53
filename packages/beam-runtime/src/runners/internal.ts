// Also the subpath `/internal/tools`, for those who must not load Beam: nothing here does.
export type { JavaGraph } from "../sdk/cross-language/java-source";
export { FlinkApi } from "./flink/flink-api";
export { FLINK_VERSIONS, type FlinkVersion } from "./flink/versions";
export { cancelFailed, confirmEnd } from "./jobs/job-control";
export { fetchFlinkJobServer, startFlinkJobServer } from "./services/flink";
export type { JobService } from "./services/job-service";
export { fetchPythonRunner, startPythonRunner } from "./services/python";
export { cacheDirectory, cachedFolder, type Progress } from "./tools/cache";
export { fetchMavenArtifacts } from "./tools/maven";
export { runProcess, startProcess } from "./tools/process";
export { pythonWith } from "./tools/python";
export { freePort, startServer } from "./tools/server";
