import type { Progress } from "../tools/cache";
import type { OwnedProcess, ProcessOptions } from "../tools/process";
import { freePort, startServer } from "../tools/server";

export interface JobServiceOptions extends ProcessOptions {
  /** Default: any free one. */
  readonly port?: number;
  /** Hears of downloads. */
  readonly onProgress?: Progress;
}

/** A Beam job service that this process started, on loopback. */
export interface JobService {
  readonly endpoint: string;
  readonly process: OwnedProcess;
  /** Whether `close` has been called. */
  readonly isClosed: boolean;
  close(): Promise<void>;
}

export async function startJobService(
  name: string,
  command: string,
  argsFor: (port: number) => string[],
  options: JobServiceOptions,
): Promise<JobService> {
  const port = await freePort(options.port);
  const process = await startServer(command, argsFor(port), { ...options, name, port });
  const service = {
    endpoint: `127.0.0.1:${port}`,
    process,
    isClosed: false,
    close(): Promise<void> {
      service.isClosed = true;
      return process.stop();
    },
  };
  return service;
}
