import { isIPv6 } from "node:net";
import { checkOptions, option } from "@avro-bridge/core-codec/internal/support";
import { servePool } from "../sdk/worker/pool-service";
import { WorkerProcess } from "./worker-process";

/** Where a worker pool listens. */
export interface WorkerPoolOptions {
  /** The port. By default, a free one. */
  readonly port?: number;
  /**
   * The address, `127.0.0.1` by default. Beam's protocol has no login, so whoever can reach the
   * pool can run code on this machine.
   */
  readonly host?: string;
  /** Takes a line for each worker's start and end, and each failure. Default: prints it on stderr. */
  readonly log?: (line: string) => void;
}

const printWithTime = (line: string): void =>
  void process.stderr.write(`${new Date().toISOString()} ${line}\n`);

/** A running worker pool. */
export interface WorkerPool {
  /** `host:port`, for a job's `environmentConfig`. */
  readonly endpoint: string;
  /** Stops listening and ends the workers. Jobs that use them fail. */
  close(): Promise<void>;
}

/**
 * Serves Beam's `EXTERNAL` environment, as a sidecar does in a cluster. Each worker that a runner
 * asks for is a new process, which loads the modules that its job names from the working directory.
 */
export async function startWorkerPool(options: WorkerPoolOptions = {}): Promise<WorkerPool> {
  checkOptions("startWorkerPool", options, {
    port: option.integer(0, 65_535),
    host: option.text,
    log: { expected: "a function", accepts: (value) => typeof value === "function" },
  });
  const { port = 0, host = "127.0.0.1", log = printWithTime } = options;
  const address = isIPv6(host) ? `[${host}]` : host;
  const workers = new Set<WorkerProcess>();
  const service = await servePool(address, port, log, () => {
    const worker = new WorkerProcess();
    workers.add(worker);
    void worker.ended.then(() => workers.delete(worker));
    return worker;
  });
  return {
    endpoint: `${address}:${service.port}`,
    async close() {
      service.stopListening();
      await Promise.all([...workers].map((worker) => worker.stop()));
      await service.hangUp();
    },
  };
}
