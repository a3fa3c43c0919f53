/**
 * Where and how a pipeline runs. Names may also be in snake case. Any option not listed here goes
 * to the runner as a Beam pipeline option.
 */
export interface RunOptions {
  /**
   * - `"direct"`: in this process. The default without `jobEndpoint`.
   * - `"universal"`: Beam's Python portable runner, on this machine.
   * - `"flink"`: Flink, through Beam's job server.
   * - `"dataflow"`: Google Cloud Dataflow.
   * - `"portable"`: whatever serves `jobEndpoint`. The default with one.
   */
  readonly runner?: "direct" | "universal" | "flink" | "dataflow" | "portable";
  /** The `host:port` of a running job service. Without it, the runner's own is started. */
  readonly jobEndpoint?: string;
  /**
   * Where workers run.
   *
   * - `"LOOPBACK"`: in this process. The default for `"universal"` and for embedded Flink.
   * - `"EXTERNAL"`: in the worker pool at `environmentConfig`.
   * - `"DOCKER"`: in containers, which install the staged packages. Otherwise the default.
   */
  readonly environmentType?: "LOOPBACK" | "EXTERNAL" | "DOCKER";
  /** The worker pool's `host:port` for `"EXTERNAL"`, or the image for `"DOCKER"`. */
  readonly environmentConfig?: string;
  /** The workers' container image. It needs Node 20 or later, which Beam's own image lacks. */
  readonly sdkContainerImage?: string;
  /** The job's name at the runner. */
  readonly jobName?: string;
  /** How many workers run at once. Default 2 for `"universal"` and for embedded Flink. */
  readonly parallelism?: number;
  /** The Flink cluster's REST address. Default `"[local]"`: a Flink embedded in the job server. */
  readonly flinkMaster?: string;
  /** The path of a Flink job server's jar, to use in place of the one from Maven. */
  readonly flinkJobServerJar?: string;
  /** Where the Flink job server keeps staged files. A cluster's task managers must be able to read it. */
  readonly artifactsDir?: string;
  /** A Python that has `apache-beam`, for `"universal"` and `"dataflow"`, so that none is installed. */
  readonly python?: string;
  /** The Google Cloud project's id. Dataflow requires it. */
  readonly project?: string;
  /** The region, such as `europe-west1`. Dataflow requires it. */
  readonly region?: string;
  /** A `gs://bucket/folder` for temporary files. Dataflow requires it. */
  readonly tempLocation?: string;
  /** Beam experiments to switch on. */
  readonly experiments?: readonly string[];
  /** Shows the SDK's, the job service's and the job's own log. Default false. */
  readonly verbose?: boolean;
  /** Cancels the job, and `runPipeline` throws the signal's reason. The direct runner cannot stop midway. */
  readonly signal?: AbortSignal;
  /** Command-line flags, such as `process.argv`. They override the other options. */
  readonly flags?: readonly string[];
  /** Any other pipeline option, as JSON data. */
  readonly [runnerOption: string]: unknown;
}
