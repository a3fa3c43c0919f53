import { promisify } from "node:util";
import {
  beamFnExternalWorkerPoolDefinition,
  type IBeamFnExternalWorkerPool,
} from "apache-beam/proto/beam_fn_api.grpc-server";
import { Worker } from "apache-beam/worker/worker";
import { withWorkerValues } from "../closures";
import { grpc } from "../libraries";

/** Waits for the stream's end, as the worker then prints, which must happen while that is hidden. */
async function disconnect({ controlChannel, controlClient }: Worker): Promise<void> {
  if (controlChannel.readable) {
    await new Promise((resolve) => controlChannel.once("end", resolve).cancel());
  }
  controlClient.close();
}

/**
 * Serves one job's workers from this process. The SDK's own pool prints a deprecation warning, and
 * leaves its workers connected when it stops, which keeps the process alive after a cancelled job.
 */
export async function serveLoopbackWorkers(): Promise<{
  endpoint: string;
  close: () => Promise<void>;
}> {
  const workers = new Map<string, Worker>();
  const service: IBeamFnExternalWorkerPool = {
    startWorker({ request: { workerId, controlEndpoint } }, reply) {
      workers.set(workerId, new Worker(workerId, { controlUrl: controlEndpoint!.url }));
      reply(null, { error: "" });
    },
    stopWorker({ request: { workerId } }, reply) {
      workers.get(workerId)?.stop();
      reply(null, { error: "" });
    },
  };
  const server = new grpc.Server();
  server.addService(beamFnExternalWorkerPoolDefinition, service);
  const bind = promisify(server.bindAsync.bind(server));
  const port = await bind("127.0.0.1:0", grpc.ServerCredentials.createInsecure());
  let finish!: () => void;
  const valuesClosed = withWorkerValues(() => new Promise<void>((resolve) => (finish = resolve)));
  return {
    endpoint: `127.0.0.1:${port}`,
    async close() {
      server.forceShutdown();
      await Promise.all([...workers.values()].map(disconnect));
      finish();
      await valuesClosed;
    },
  };
}
