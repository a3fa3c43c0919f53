/** What a job reports. */
export interface RunResult {
  /**
   * The total of each Beam counter, by name. On Flink they count from the job's last restart. With
   * `detach` there are none.
   */
  readonly counters: Record<string, number>;
  /** The job's id at its runner. The direct runner has none. */
  readonly jobId?: string;
}

/** How to stop a job. */
export interface StopOptions {
  /** The folder for the savepoint, as Flink's machines name it. Default: Flink's own setting. */
  readonly savepointDir?: string;
  /**
   * Closes every window first, so that all that was read is written. Use it to end a job for good,
   * not before resuming from the savepoint. Default false.
   */
  readonly drain?: boolean;
}

/** A job that has been submitted. */
export interface Job {
  /** Its id at the runner: what Flink's or Dataflow's console shows, and `avro-bridge job` takes. */
  readonly id: string;
  /** Waits until it has finished or been stopped. If it fails or is cancelled, this throws. */
  wait(): Promise<RunResult>;
  /** Cancels it, and waits until it has ended. Throws `CANCEL_FAILED` if it may still be running. */
  cancel(): Promise<void>;
  /** Takes a savepoint of a streaming job on Flink, and ends the job. Gives the savepoint's path. */
  stop(options?: StopOptions): Promise<string>;
}
