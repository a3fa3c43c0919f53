import { configurationError } from "@avro-bridge/core-codec/internal/support";
import type { StartWorkerRequest } from "apache-beam/proto/beam_fn_api";
import {
  beamFnExternalWorkerPoolDefinition,
  type IBeamFnExternalWorkerPool,
} from "apache-beam/proto/beam_fn_api.grpc-server";
import { grpc } from "../libraries";
import { describeFailure } from "../submission/worker-failure";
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
  spawn: () => WorkerHandle,
): Promise<PoolService> {
  // Ids are unique only within a job, and a pool may serve several jobs at once.
  const relays = new Map<ControlRelay, string>();
  let listening = true;

  /** Resolves with what went wrong, or with nothing. */
  async function startWorker(request: StartWorkerRequest): Promise<string> {
    const { workerId, controlEndpoint } = request;
    const controlUrl = controlEndpoint?.url;
    if (!controlUrl) return "the request names no control endpoint";
    const modules = await modulesOf(request);
    if (!listening) return "the worker pool is closing";
    const worker = spawn();
    try {
      const failure = await new Promise<string>((resolve) => {
        worker.onMessage((message) => message.kind === "started" && resolve(message.failure));
        void worker.ended.then((how) => resolve(describeDeath(how)));
        worker.send({ kind: "start", workerId, controlUrl, modules });
      });
      if (failure) return await worker.stop().then(() => failure);
      const relay = new ControlRelay(workerId, controlUrl, worker);
      relays.set(relay, workerId);
      void relay.closed.then(() => relays.delete(relay));
      return "";
    } catch (error) {
      await worker.stop();
      throw error;
    }
  }

  async function stopWorker(workerId: string): Promise<void> {
    const matches = [...relays].filter(([, id]) => id === workerId);
    // If jobs share the id, each worker ends when its own runner closes the control stream.
    if (matches.length === 1) await matches[0]![0].hangUp();
  }

  const service: IBeamFnExternalWorkerPool = {
    startWorker({ request }, reply) {
      void startWorker(request)
        .catch(describeFailure)
        .then((error) => reply(null, { error }));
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
