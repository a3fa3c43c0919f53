import { Duplex } from "node:stream";
import { installRepairs } from "../repairs";
import { InstructionRequest, InstructionResponse } from "apache-beam/proto/beam_fn_api";
import { BeamFnControlClient } from "apache-beam/proto/beam_fn_api.grpc-client";
import { Worker } from "apache-beam/worker/worker";
import { replaceMethods } from "../repairs/repair";
import { describeFailure } from "../submission/worker-failure";
import { loadWorkerModules } from "../worker-modules";
import type { FromWorker, Link, ToWorker } from "./pool-protocol";

/** Runs the SDK's worker in this process, with its control stream going through the pool. */
export function runPooledWorker(pool: Link<FromWorker, ToWorker>): void {
  const control = new Duplex({
    objectMode: true,
    read() {},
    write(response: InstructionResponse, _, done) {
      pool.send({ kind: "response", bytes: InstructionResponse.toBinary(response) });
      done();
    },
  });

  function start(workerId: string, controlUrl: string, modules: string[]): void {
    installRepairs();
    loadWorkerModules(modules);
    replaceMethods(BeamFnControlClient, { control: () => control });
    const worker = new Worker(workerId, { controlUrl });
    const open = worker.getDataChannel.bind(worker);
    worker.getDataChannel = (url) => {
      if (!worker.dataChannels.has(url)) pool.send({ kind: "data", url });
      return open(url);
    };
  }

  pool.onMessage((message) => {
    if (message.kind === "request") {
      control.push(InstructionRequest.fromBinary(message.bytes));
      return;
    }
    try {
      start(message.workerId, message.controlUrl, message.modules);
      pool.send({ kind: "started", failure: "" });
    } catch (error) {
      pool.send({ kind: "started", failure: describeFailure(error) });
    }
  });
}
