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
  /**
   * What `"DOCKER"` workers are sent.
   *
   * - `"installed"`: your project and all its dependencies, as they are installed here. The
   *   default on Linux.
   * - `"registry"`: only what no npm registry has. Each worker fetches the rest when it starts.
   */
  readonly staging?: "installed" | "registry";
  /** Makes `runPipeline` return once the job runs, and leave it running. Default false. */
  readonly detach?: boolean;
  /** The job's name at the runner. */
  readonly jobName?: string;
  /** How many workers run at once. Default 2 for `"universal"` and for embedded Flink. */
  readonly parallelism?: number;
  /**
   * Runs the workers in this many processes, or with `true` in one for each core, in place of this
   * process's one thread. For `"universal"` and for embedded Flink.
   */
  readonly workerProcesses?: boolean | number;
  /** The Flink cluster's REST address. Default `"[local]"`: a Flink embedded in the job server. */
  readonly flinkMaster?: string;
  /** The version of Flink. Default: the cluster's own, and 1.19 for an embedded one. */
  readonly flinkVersion?: "1.19" | "1.20" | "2.0" | "2.1";
  /** The Flink savepoint, or retained checkpoint, that the job resumes from. */
  readonly savepointPath?: string;
  /** Where a streaming job on Flink keeps its checkpoints. Default: the cluster's own setting. */
  readonly checkpointDir?: string;
  /**
   * How Flink finds a step's state in a savepoint: by the step's name (the default), or by its
   * position in the pipeline, which a savepoint of Avro Bridge 0.1 needs.
   */
  readonly stepIds?: "named" | "positional";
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
  /**
   * Cancels the job. Once it has ended, `runPipeline` throws the signal's reason; if it may still
   * be running, `CANCEL_FAILED`. The direct runner cannot stop midway.
   */
  readonly signal?: AbortSignal;
  /** Command-line flags, such as `process.argv`. They override the other options. */
  readonly flags?: readonly string[];
  /** Any other pipeline option, as JSON data. */
  readonly [runnerOption: string]: unknown;
}
