import { isFinal, type JobStatus } from "./job-control";

export const printLine = (line: string): void => void process.stderr.write(`${line}\n`);

/** A shorter job needs no progress line. */
const PROGRESS_AFTER_MS = 5000;
const CLEAR_LINE = "\r\x1b[K";

export interface OutputOptions {
  /** Whether to print the job's id and states. Its restarts are always printed. */
  readonly showsStates: boolean;
  readonly isBounded: boolean;
}

/** Tells the user, on stderr, what becomes of a job. */
export class JobOutput {
  /** How many restarts have been seen. */
  restarts = 0;
  private readonly startTime = performance.now();
  private lastRestartTime = 0;
  private lastState: string | undefined;
  private showsProgress = false;

  constructor(private readonly options: OutputOptions) {}

  show(id: string | undefined, { state, restarts = [], progress }: JobStatus): void {
    if (id === undefined) return;
    for (const { time, cause } of restarts.filter(({ time }) => time > this.lastRestartTime)) {
      this.lastRestartTime = time;
      this.restarts++;
      this.print(`Job ${id} restarts after a failure: ${cause.message} [${cause.code}]`);
    }
    if (state !== this.lastState && this.options.showsStates) this.print(`Job ${id} is ${state}`);
    this.lastState = state;

    const elapsedMs = performance.now() - this.startTime;
    if (isFinal(state) || !this.options.isBounded || !process.stderr.isTTY) return this.clear();
    if (elapsedMs < PROGRESS_AFTER_MS) return;
    const line = [`${state} for ${Math.round(elapsedMs / 1000)} s`, progress].filter(Boolean);
    const width = (process.stderr.columns || 80) - 1;
    // The cursor goes back, so that a line of the user's own overwrites this one.
    process.stderr.write(`${CLEAR_LINE}${line.join(": ").slice(0, width)}\r`);
    this.showsProgress = true;
  }

  print(line: string): void {
    this.clear();
    printLine(line);
  }

  /** Removes the progress line. */
  clear(): void {
    if (this.showsProgress) process.stderr.write(CLEAR_LINE);
    this.showsProgress = false;
  }
}
