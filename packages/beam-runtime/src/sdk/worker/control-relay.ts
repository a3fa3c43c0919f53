import type { Client, ClientDuplexStream } from "@grpc/grpc-js";
import { setTimeout as sleep } from "node:timers/promises";
import { infrastructureError } from "@avro-bridge/core-codec/internal/support";
import { InstructionRequest, InstructionResponse } from "apache-beam/proto/beam_fn_api";
import { BeamFnControlClient, BeamFnDataClient } from "apache-beam/proto/beam_fn_api.grpc-client";
import { grpc } from "../libraries";
import { describeFailure } from "../submission/worker-failure";
import { identifyAs } from "./connection";
import type { WorkerHandle } from "./pool-protocol";

/** How long a runner has to read a worker's last answers. */
const HANG_UP_MS = 1_000;

export function describeDeath(name: string, how: string): string {
  const message = `a worker's process ${how}: that of ${name}; the worker pool's output may say why`;
  return describeFailure(infrastructureError("JOB_FAILED", message));
}

/** Passes instructions between a runner and one worker, and fails them if the worker dies. */
export class ControlRelay {
  /** Resolves when the runner has no more use for the worker, and its process has ended. */
  readonly closed: Promise<void>;
  private readonly stream: ClientDuplexStream<InstructionResponse, InstructionRequest>;
  private readonly connections: [Client, ClientDuplexStream<never, unknown>][] = [];
  private readonly unanswered = new Set<string>();
  private readonly dataUrls: string[] = [];
  private death?: string;
  private wanted = true;

  constructor(
    private readonly workerId: string,
    controlUrl: string,
    private readonly worker: WorkerHandle,
    private readonly name: string,
    private readonly onFailure: (description: string) => void,
  ) {
    const client = new BeamFnControlClient(controlUrl, grpc.credentials.createInsecure(), {}, {});
    this.stream = client.control(identifyAs(workerId));
    this.connections.push([client, this.stream]);
    this.stream.on("data", (request: InstructionRequest) => this.forward(request));
    worker.onMessage((message) => {
      if (message.kind === "data") this.dataUrls.push(message.url);
      if (message.kind === "response") this.answer(InstructionResponse.fromBinary(message.bytes));
    });
    void worker.ended.then((how) => this.standIn(how));
    this.closed = new Promise((over) => this.stream.on("status", over).on("error", over)).then(() =>
      this.cleanUp(),
    );
  }

  async hangUp(): Promise<void> {
    this.wanted = false;
    await this.worker.stop();
    this.stream.end();
    await Promise.race([this.closed, sleep(HANG_UP_MS, undefined, { ref: false })]);
    await this.cleanUp();
  }

  private forward(request: InstructionRequest): void {
    this.unanswered.add(request.instructionId);
    if (this.death) this.failUnanswered(this.death);
    else this.worker.send({ kind: "request", bytes: InstructionRequest.toBinary(request) });
  }

  private answer(response: InstructionResponse): void {
    if (this.unanswered.delete(response.instructionId) && this.stream.writable) {
      if (response.error && !this.death) this.onFailure(response.error);
      this.stream.write(response);
    }
  }

  private failUnanswered(error: string): void {
    for (const instructionId of this.unanswered) {
      this.answer({ instructionId, error, response: { oneofKind: undefined } });
    }
  }

  private standIn(how: string): void {
    this.failUnanswered((this.death = describeDeath(this.name, how)));
    if (!this.wanted) return;
    // A runner may want to send a bundle's whole input before it asks anything.
    for (const url of this.dataUrls) {
      const client = new BeamFnDataClient(url, grpc.credentials.createInsecure(), {}, {});
      const data = client.data(identifyAs(this.workerId)).on("error", () => {});
      this.connections.push([client, data.resume()]);
    }
  }

  private async cleanUp(): Promise<void> {
    this.wanted = false;
    for (const [client, stream] of this.connections.splice(0)) {
      stream.cancel();
      client.close();
    }
    await this.worker.stop();
  }
}
