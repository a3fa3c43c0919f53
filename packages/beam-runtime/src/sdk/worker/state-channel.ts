import type { ClientDuplexStream } from "@grpc/grpc-js";
import { infrastructureError } from "@avro-bridge/core-codec/internal/support";
import type { StateKey, StateRequest, StateResponse } from "apache-beam/proto/beam_fn_api";
import { BeamFnStateClient } from "apache-beam/proto/beam_fn_api.grpc-client";
import type { MaybePromise } from "apache-beam/worker/state";
import { grpc } from "../libraries";
import { channelLost, identifyAs, onLoss } from "./connection";

interface Waiting {
  resolve(response: StateResponse): void;
  reject(error: Error): void;
}

/** Fetches side inputs. Unlike the SDK's, it answers every request, if need be with an error. */
export class StateChannel {
  private readonly stream: ClientDuplexStream<StateRequest, StateResponse>;
  private readonly waiting = new Map<string, Waiting>();
  private requests = 0;
  private failure?: Error;

  constructor(url: string, workerId: string) {
    const client = new BeamFnStateClient(url, grpc.credentials.createInsecure(), {}, {});
    this.stream = client.state(identifyAs(workerId));
    this.stream.on("data", (response: StateResponse) => {
      this.waiting.get(response.id)?.resolve(response);
      this.waiting.delete(response.id);
    });
    onLoss(this.stream, "state", (error) => this.fail(error));
  }

  getState<T>(bundleId: string, key: StateKey, decode: (bytes: Uint8Array) => T): MaybePromise<T> {
    return { type: "promise", promise: this.readPages(bundleId, key).then(decode) };
  }

  close(): void {
    this.fail(channelLost("state"));
    this.stream.end();
  }

  private async readPages(instructionId: string, stateKey: StateKey): Promise<Uint8Array> {
    const pages: Uint8Array[] = [];
    let continuationToken: Uint8Array = new Uint8Array();
    do {
      const { error, response } = await this.ask({
        id: String(this.requests++),
        instructionId,
        stateKey,
        request: { oneofKind: "get", get: { continuationToken } },
      });
      if (error || response.oneofKind !== "get") {
        const reason = error || "its reply holds no data";
        throw infrastructureError("JOB_FAILED", `the runner gave no side input: ${reason}`);
      }
      pages.push(response.get.data);
      continuationToken = response.get.continuationToken;
    } while (continuationToken.length > 0);
    return Buffer.concat(pages);
  }

  private ask(request: StateRequest): Promise<StateResponse> {
    return new Promise((resolve, reject) => {
      if (this.failure) throw this.failure;
      this.waiting.set(request.id, { resolve, reject });
      this.stream.write(request);
    });
  }

  private fail(error: Error): void {
    this.failure ??= error;
    for (const request of this.waiting.values()) request.reject(this.failure);
    this.waiting.clear();
  }
}
