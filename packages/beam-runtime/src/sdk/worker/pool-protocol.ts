// A pool holds each worker's control stream and passes its messages on. It can then answer for a
// worker that has died, where some runners would wait for ever.

export type ToWorker =
  | { kind: "start"; workerId: string; controlUrl: string; modules: string[] }
  /** An encoded `InstructionRequest`. */
  | { kind: "request"; bytes: Uint8Array };

export type FromWorker =
  /** `failure` is empty if the job's modules were loaded. */
  | { kind: "started"; failure: string }
  /** An encoded `InstructionResponse`. */
  | { kind: "response"; bytes: Uint8Array }
  /** The runner sends elements through this address. */
  | { kind: "data"; url: string };

export interface Link<Sent, Received> {
  send(message: Sent): void;
  onMessage(listener: (message: Received) => void): void;
}

export interface WorkerHandle extends Link<ToWorker, FromWorker> {
  readonly pid: number | undefined;
  /** Resolves with words that complete "the worker's process ...". */
  readonly ended: Promise<string>;
  stop(): Promise<void>;
}
