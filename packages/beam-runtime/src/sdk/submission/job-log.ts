import { setTimeout as sleep } from "node:timers/promises";
import type { AvroBridgeError } from "@avro-bridge/core-codec";
import { infrastructureError } from "@avro-bridge/core-codec/internal/support";
import { JobMessage_MessageImportance as Importance } from "apache-beam/proto/beam_job_api";
import type { JobServiceClient } from "apache-beam/proto/beam_job_api.client";
import { failureIn } from "../../runners/jobs/job-failure";
import { findFailure } from "./worker-failure";

/** A job's state can be known before its last messages have arrived. */
const LAST_MESSAGES_WAIT_MS = 5000;

/** Follows a job's messages, to tell why it failed. */
export class JobLog {
  private workerFailure: AvroBridgeError | undefined;
  private lastError: string | undefined;
  private readonly ended: Promise<unknown>;
  private readonly closed = new AbortController();

  constructor(service: JobServiceClient, jobId: string, onMessage: (text: string) => void) {
    const call = service.getMessageStream({ jobId }, { abort: this.closed.signal });
    call.responses.onMessage(({ response }) => {
      if (response.oneofKind !== "messageResponse") return;
      const { messageText, importance } = response.messageResponse;
      onMessage(messageText);
      this.workerFailure = findFailure(messageText) ?? this.workerFailure;
      if (importance === Importance.JOB_MESSAGE_ERROR) this.lastError = messageText;
    });
    // A broken stream costs only the explanation: the job's state is asked for separately.
    this.ended = Promise.allSettled([call.status]);
  }

  /** Waits, for a short while, until the messages of a job that has ended are all here. */
  async complete(): Promise<void> {
    await Promise.race([this.ended, sleep(LAST_MESSAGES_WAIT_MS, undefined, { ref: false })]);
  }

  /** The worker's own error, or else the runner's. */
  async explainFailure(): Promise<AvroBridgeError> {
    await this.complete();
    if (this.workerFailure) return this.workerFailure;
    if (this.lastError) return failureIn({ text: this.lastError });
    const message = "the job failed: the runner gave no reason; see its own log";
    return infrastructureError("JOB_FAILED", message);
  }

  close(): void {
    this.closed.abort();
  }
}
