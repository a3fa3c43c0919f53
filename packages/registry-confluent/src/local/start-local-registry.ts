import { once } from "node:events";
import { isIPv6 } from "node:net";
import { Worker } from "node:worker_threads";
import { checkOptions, invalidOption, option } from "@avro-bridge/core-codec/internal/support";
import type { ServerSettings, StartReport } from "./server-thread";

/** Where {@link startLocalRegistry} listens. */
export interface LocalRegistryOptions {
  /** The port. By default a free one. */
  readonly port?: number;
  /** The address, `127.0.0.1` by default. The server has no login: whoever reaches it can write. */
  readonly host?: string;
}

/** A running local registry. */
export interface LocalRegistry {
  /** The base URL, for any Confluent client. */
  readonly url: string;
  /** How many HTTP requests it has received. */
  readonly requestCount: () => Promise<number>;
  /** Stops the server and forgets its schemas. Until then it keeps the process alive. */
  readonly close: () => Promise<void>;
}

/**
 * Starts an in-memory server with the REST API of Confluent Schema Registry, for tests and demos.
 * It runs on its own thread, so it answers while a pipeline keeps this one busy.
 */
export async function startLocalRegistry(
  options: LocalRegistryOptions = {},
): Promise<LocalRegistry> {
  checkOptions("startLocalRegistry", options, {
    port: option.integer(0, 65_535),
    host: option.text,
  });
  const { port = 0, host = "127.0.0.1" } = options;
  const requests = new Int32Array(new SharedArrayBuffer(Int32Array.BYTES_PER_ELEMENT));
  const worker = new Worker(require.resolve("./server-thread"), {
    workerData: { port, host, requests } satisfies ServerSettings,
    // Flags meant for the main script, such as --input-type, would stop the thread from loading.
    execArgv: [],
  });
  const close = async (): Promise<void> => void (await worker.terminate());

  const [report] = (await once(worker, "message")) as [StartReport];
  if ("failure" in report) {
    await close();
    throw invalidOption(
      "startLocalRegistry",
      `cannot listen (${report.failure}); choose another port or host`,
    );
  }
  return {
    url: `http://${isIPv6(host) ? `[${host}]` : host}:${report.port}`,
    requestCount: () => Promise.resolve(Atomics.load(requests, 0)),
    close,
  };
}
