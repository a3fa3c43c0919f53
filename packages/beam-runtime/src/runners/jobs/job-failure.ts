import type { AvroBridgeError, ErrorCode } from "@avro-bridge/core-codec";
import { configurationError, infrastructureError } from "@avro-bridge/core-codec/internal/support";
import { findFailure } from "../../sdk/submission/worker-failure";

/** Our Java code puts this before its messages. */
const JAVA_FAILURE = /\[avro-bridge:([A-Z_]+)\] (.*)/;
const UNUSED_STATE = /Cannot map checkpoint\/savepoint state for operator (\w+)/;
/** All that Flink knows of a worker that has died. */
const LOST_WORKER = /CANCELLED: (client cancelled|call already cancelled)|Hanged up for url/;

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

export interface Trace {
  readonly text: string;
  /** Such as "on task manager a:1", if the runner says where it happened. */
  readonly place?: string;
}

/** The error that a runner's stack trace stands for: a worker's own, or else the runner's. */
export function failureIn({ text, place }: Trace, prefix = "the job failed: "): AvroBridgeError {
  const own = findFailure(text);
  if (own) return own;
  const details = { cause: new Error(text) };
  const [, code, message] = JAVA_FAILURE.exec(text) ?? [];
  if (code) {
    const error = code === "SAVEPOINT_MISMATCH" ? configurationError : infrastructureError;
    return error(code as ErrorCode, message!, details);
  }
  const [, operator] = UNUSED_STATE.exec(text) ?? [];
  if (operator) {
    return configurationError(
      "SAVEPOINT_MISMATCH",
      `the savepoint has state for a step that this job lacks (Flink's operator ${operator}). ` +
        "A source or a grouping was removed or renamed, or has a new twin of the same name, or " +
        'the "environmentType" has changed. If the savepoint comes from Avro Bridge 0.1, add ' +
        "--step_ids=positional. To throw that state away, add --allow_non_restored_state",
      details,
    );
  }
  const cause = causeIn(text);
  const reason = LOST_WORKER.test(cause)
    ? `a worker ${place ? `${place} ` : ""}died or lost its connection; the output of its pool or container may say why`
    : cause;
  return infrastructureError("JOB_FAILED", prefix + reason, details);
}
