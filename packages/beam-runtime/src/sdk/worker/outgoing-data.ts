import { setImmediate as breathe } from "node:timers/promises";
import type { Elements_Data } from "apache-beam/proto/beam_fn_api";
import { type Spilled, SpillFile, STALL_MS } from "./spill-file";

interface Waiting {
  readonly address: Omit<Elements_Data, "data">;
  readonly chunk: Uint8Array | Spilled;
}

/**
 * Sends chunks in order, at the runner's pace. Beam's Java runners, Flink among them, take 100
 * chunks and then no more until the bundle has reported its end. So when the runner stands still,
 * producers go on, and what they produce waits on disk.
 */
export class OutgoingData {
  private queue: Waiting[] = [];
  private file?: SpillFile;
  private writing = false;
  private stalled = false;
  private stallTimer?: NodeJS.Timeout;
  private failure?: Error;
  private held: (() => void)[] = [];

  /** `write` calls `done` when the connection has taken the data; a failure comes through `fail`. */
  constructor(private readonly write: (data: Elements_Data, done: () => void) => void) {}

  /** Resolves when its producer may go on. */
  async send({ data, ...address }: Elements_Data): Promise<void> {
    if (this.failure) throw this.failure;
    const chunk = this.stalled ? (this.file ??= new SpillFile()).append(data) : data;
    this.queue.push({ address, chunk });
    if (!this.writing) this.writeNext();
    if (this.stalled) await breathe();
    else if (this.writing) await new Promise<void>((resolve) => this.held.push(resolve));
    if (this.failure) throw this.failure as Error;
  }

  fail(error: Error): void {
    this.failure ??= error;
    this.queue = [];
    this.writeNext();
  }

  private writeNext(): void {
    clearTimeout(this.stallTimer);
    const next = this.queue.shift();
    this.stalled = false;
    this.writing = next !== undefined;
    if (next === undefined) {
      this.file?.close();
      this.file = undefined;
      return this.releaseProducers();
    }
    this.stallTimer = setTimeout(() => {
      this.stalled = true;
      this.releaseProducers();
    }, STALL_MS);
    const data = "position" in next.chunk ? this.file!.read(next.chunk) : next.chunk;
    this.write({ ...next.address, data }, () => this.writeNext());
  }

  private releaseProducers(): void {
    for (const release of this.held.splice(0)) release();
  }
}
