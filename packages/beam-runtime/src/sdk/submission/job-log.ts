import { setTimeout as sleep } from "node:timers/promises";
import type { AvroBridgeError } from "@avro-bridge/core-codec";
import { infrastructureError } from "@avro-bridge/core-codec/internal/support";
import { JobMessage_MessageImportance as Importance } from "apache-beam/proto/beam_job_api";
import type { JobServiceClient } from "apache-beam/proto/beam_job_api.client";
import { findFailure } from "./worker-failure";

/** A job's state can be known before its last messages have arrived. */
const LAST_MESSAGES_WAIT_MS = 5000;

/** The line of a Java or Python stack trace that names the cause. */
function causeIn(trace: string): string {
  const lines = trace.trim().split("\n");
  const javaCause = lines.findLast((line) => line.startsWith("Caused by: "));
  if (javaCause) return javaCause.slice("Caused by: ".length);
  const lastFrame = lines.findLastIndex((line) => line.startsWith('  File "'));
  if (lastFrame < 0) return lines[0]!;
  return lines
    .slice(lastFrame)
    .filter((line) => !line.startsWith("  "))
    .join("\n");
}

/** Follows a job's messages, to tell why it failed. */
export class JobLog {
  private workerFailure: AvroBridgeError | undefined;
  private lastError: string | undefined;
  private readonly ended: Promise<unknown>;

  constructor(
    service: JobServiceClient,
    jobId: string,
    abort: AbortSignal,
    onMessage?: (text: string) => void,
  ) {
    const call = service.getMessageStream({ jobId }, { abort });
    call.responses.onMessage(({ response }) => {
      if (response.oneofKind !== "messageResponse") return;
      const { messageText, importance } = response.messageResponse;
      onMessage?.(messageText);
      this.workerFailure = findFailure(messageText) ?? this.workerFailure;
      if (importance === Importance.JOB_MESSAGE_ERROR) this.lastError = messageText;
    });
    // A broken stream costs only the explanation: the job's state is asked for separately.
    this.ended = Promise.allSettled([call.status]);
  }

  /** The worker's own error, or else the runner's. */
  async explainFailure(): Promise<AvroBridgeError> {
    await Promise.race([this.ended, sleep(LAST_MESSAGES_WAIT_MS, undefined, { ref: false })]);
    const { workerFailure, lastError } = this;
    if (workerFailure) return workerFailure;
    const reason = lastError ? causeIn(lastError) : "the runner gave no reason; see its own log";
    return infrastructureError("JOB_FAILED", `the job failed: ${reason}`, {
      cause: lastError && new Error(lastError),
    });
  }
}
