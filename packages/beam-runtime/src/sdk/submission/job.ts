import { addAbortListener } from "node:events";
import { setTimeout as sleep } from "node:timers/promises";
import type { AvroBridgeError } from "@avro-bridge/core-codec";
import { infrastructureError, messageOf } from "@avro-bridge/core-codec/internal/support";
import { JobState_Enum as State } from "apache-beam/proto/beam_job_api";
import type { JobServiceClient } from "apache-beam/proto/beam_job_api.client";
import { aggregateMetrics } from "apache-beam/worker/metrics";
import { connect, type Submission } from "./job-client";
import { JobLog } from "./job-log";
import type { PipelineGraph } from "./pipeline-graph";

const FINAL_STATES = [State.DONE, State.FAILED, State.CANCELLED, State.UPDATED, State.DRAINED];
const CALL_TIMEOUT_MS = 15_000;
/** Counted, not timed: a LOOPBACK worker may keep this thread busy past any deadline. */
const CALL_ATTEMPTS = 8;

export interface JobOptions extends Submission {
  /** When one aborts, the job is cancelled and its reason is thrown. */
  readonly stopSignals: readonly AbortSignal[];
  readonly onMessage?: (text: string) => void;
}

interface Job {
  readonly service: JobServiceClient;
  readonly jobId: string;
  readonly abort: AbortSignal;
}

async function withRetries<T>(
  { jobId, abort }: Job,
  call: (options: { abort: AbortSignal; timeout: number }) => { response: Promise<T> },
): Promise<T> {
  for (let attempt = 1; ; attempt++) {
    // The transport never removes its listener, so each call gets a signal of its own.
    const controller = new AbortController();
    const listener = addAbortListener(abort, () => controller.abort());
    try {
      return await call({ abort: controller.signal, timeout: CALL_TIMEOUT_MS }).response;
    } catch (cause) {
      if (attempt === CALL_ATTEMPTS) {
        const problem = `lost contact with the job service, and job ${jobId} may still be running`;
        throw infrastructureError("RUNNER_UNAVAILABLE", `${problem}: ${messageOf(cause)}`, {
          cause,
        });
      }
      await sleep(1000, undefined, { signal: abort });
    } finally {
      listener[Symbol.dispose]();
    }
  }
}

async function finalState(job: Job): Promise<State> {
  const { service, jobId, abort } = job;
  for (let pauseMs = 20; ; pauseMs = Math.min(pauseMs * 1.1, 1000)) {
    const { state } = await withRetries(job, (options) => service.getState({ jobId }, options));
    if (FINAL_STATES.includes(state)) return state;
    await sleep(pauseMs, undefined, { signal: abort });
  }
}

async function countersOf(job: Job): Promise<Record<string, number>> {
  const { service, jobId } = job;
  try {
    const { metrics } = await service.getJobMetrics({ jobId }, { timeout: CALL_TIMEOUT_MS })
      .response;
    // Flink reports only attempted values.
    const infos = metrics?.committed.length ? metrics.committed : (metrics?.attempted ?? []);
    const totals = aggregateMetrics(infos, "beam:metric:user:sum_int64:v1");
    return Object.fromEntries(totals as Map<string, number>);
  } catch (error) {
    // The job's output is complete. An error now would invite running it a second time.
    process.emitWarning(`job ${jobId} succeeded, but gave no counters: ${messageOf(error)}`);
    return {};
  }
}

function submissionError(endpoint: string, cause: unknown): AvroBridgeError {
  const { code } = cause as { code?: string };
  const unreachable = code === "UNAVAILABLE" || code === "DEADLINE_EXCEEDED";
  return infrastructureError(
    unreachable ? "RUNNER_UNAVAILABLE" : "JOB_FAILED",
    `the job service at ${endpoint} ${unreachable ? "does not answer" : "did not take the job"}: ` +
      messageOf(cause),
    { cause },
  );
}

/** Submits a job, waits for it, and gives its counters. Any end but DONE throws. */
export async function runJob(
  graph: PipelineGraph,
  options: JobOptions,
): Promise<Record<string, number>> {
  const finished = new AbortController();
  const abort = AbortSignal.any([finished.signal, ...options.stopSignals]);
  const client = connect(options, abort);
  const { service } = client;
  let jobId: string | undefined;
  try {
    abort.throwIfAborted();
    jobId = await client.submit(graph).catch((cause: unknown) => {
      throw submissionError(options.endpoint, cause);
    });
    const job = { service, jobId, abort };
    const log = new JobLog(service, jobId, abort, options.onMessage);
    const state = await finalState(job);
    if (state === State.DONE) return await countersOf(job);
    if (state === State.FAILED) throw await log.explainFailure();
    throw infrastructureError("JOB_FAILED", `job ${jobId} did not finish: it is ${State[state]}`);
  } catch (error) {
    if (!abort.aborted) throw error;
    if (jobId) await Promise.allSettled([service.cancel({ jobId }, { timeout: CALL_TIMEOUT_MS })]);
    throw abort.reason;
  } finally {
    finished.abort();
    client.close();
  }
}
