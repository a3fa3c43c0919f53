// What the transforms ask of the I/O thread, where this module is loaded.
import { fetchChunk } from "../client/fetch-chunk";
import { type Outcome, sendLoad as send } from "../write/topic-sender";

export { planRead as plan } from "../read/plan-ranges";
export { checkDestination, partitionCount } from "../write/destination";

/** Throws any failure but a refusal, as only a thrown error crosses threads whole. */
async function sendLoad(...args: Parameters<typeof send>): Promise<Outcome> {
  const outcome = await send(...args);
  if (outcome.failure) throw outcome.failure as Error;
  return outcome;
}

/** What runs in the background while the pipeline works on other records. */
export const tasks = { fetchChunk, sendLoad };

const running = new Map<string, Promise<unknown>>();

/** Starts a task without waiting for it. */
export function start(ticket: string, name: keyof typeof tasks, args: unknown[]): void {
  const result = (tasks[name] as (...args: unknown[]) => Promise<unknown>)(...args);
  result.catch(() => {}); // `finish` reports it
  running.set(ticket, result);
}

/** Waits for a task's result. */
export function finish(ticket: string): Promise<unknown> {
  const result = running.get(ticket);
  // A thread that has been started again must not pass off a lost write as done.
  if (!result) throw new Error("the I/O thread has lost a Kafka request");
  running.delete(ticket);
  return result;
}

export function abandon(ticket: string): void {
  running.delete(ticket);
}
