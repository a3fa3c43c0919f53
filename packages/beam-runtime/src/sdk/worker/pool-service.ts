import { hostname } from "node:os";
import { configurationError } from "@avro-bridge/core-codec/internal/support";
import type { StartWorkerRequest } from "apache-beam/proto/beam_fn_api";
import {
  beamFnExternalWorkerPoolDefinition,
  type IBeamFnExternalWorkerPool,
} from "apache-beam/proto/beam_fn_api.grpc-server";
import { grpc } from "../libraries";
import { describeFailure, withoutData } from "../submission/worker-failure";
import { ControlRelay, describeDeath } from "./control-relay";
import { modulesOf } from "./job-modules";
import type { WorkerHandle } from "./pool-protocol";

export interface PoolService {
  readonly port: number;
  stopListening(): void;
  /** Closes every connection to a runner. */
  hangUp(): Promise<void>;
}

/** Serves Beam's worker pool protocol, with a worker from `spawn` for each request. */
export async function servePool(
  host: string,
  port: number,
  log: (line: string) => void,
  spawn: () => WorkerHandle,
): Promise<PoolService> {
  const relays = new Map<ControlRelay, string>();
  /** For each id, how many starts no stop has matched yet. Ids are unique only within a job. */
  const unstopped = new Map<string, number>();
  let listening = true;

  /** Resolves with what went wrong, or with nothing. */
  async function startWorker(request: StartWorkerRequest): Promise<string> {
    const { workerId, controlEndpoint } = request;
    const controlUrl = controlEndpoint?.url;
    if (!controlUrl) return "the request names no control endpoint";
    unstopped.set(workerId, (unstopped.get(workerId) ?? 0) + 1);
    const modules = await modulesOf(request);
    if (!listening) return "the worker pool is closing";
    const worker = spawn();
    const name = `worker ${workerId} (process ${worker.pid} on ${hostname()})`;
    log(`${name} starts for the runner at ${controlUrl}`);
    void worker.ended.then((how) => log(`${name} ${how}`));
    try {
      const failure = await new Promise<string>((resolve) => {
        worker.onMessage((message) => message.kind === "started" && resolve(message.failure));
        void worker.ended.then((how) => resolve(describeDeath(name, how)));
        worker.send({ kind: "start", workerId, controlUrl, modules });
      });
      if (failure) return await worker.stop().then(() => failure);
      const relay = new ControlRelay(workerId, controlUrl, worker, name, (description) =>
        log(`${name} failed a bundle: ${withoutData(description)}`),
      );
      relays.set(relay, workerId);
      void relay.closed.then(() => relays.delete(relay));
      return "";
    } catch (error) {
      await worker.stop();
      throw error;
    }
  }

  /**
   * A stop names no job, and Flink sends it after the worker has gone. So it is obeyed only if it
   * can mean one worker alone. Any other ends when its own runner closes the control stream.
   */
  async function stopWorker(workerId: string): Promise<void> {
    const candidates = unstopped.get(workerId) ?? 0;
    if (candidates > 1) return void unstopped.set(workerId, candidates - 1);
    unstopped.delete(workerId);
    const matches = [...relays].filter(([, id]) => id === workerId);
    if (candidates === 1 && matches.length === 1) await matches[0]![0].hangUp();
  }

  const service: IBeamFnExternalWorkerPool = {
    startWorker({ request }, reply) {
      void startWorker(request)
        .catch(describeFailure)
        .then((error) => {
          if (error) log(`worker ${request.workerId} cannot start: ${withoutData(error)}`);
          reply(null, { error });
        });
    },
    stopWorker({ request }, reply) {
      void stopWorker(request.workerId).then(() => reply(null, { error: "" }));
    },
  };
  const server = new grpc.Server();
  server.addService(beamFnExternalWorkerPoolDefinition, service);
  const bound = await new Promise<number>((resolve, reject) => {
    server.bindAsync(
      `${host}:${port}`,
      grpc.ServerCredentials.createInsecure(),
      (cause, chosen) => {
        if (!cause) return resolve(chosen);
        const message = `the worker pool cannot listen on ${host}:${port}: ${cause.message}`;
        reject(configurationError("INVALID_OPTION", message, { cause }));
      },
    );
  });

  return {
    port: bound,
    stopListening() {
      listening = false;
      server.forceShutdown();
    },
    async hangUp() {
      await Promise.all([...relays.keys()].map((relay) => relay.hangUp()));
    },
  };
}
