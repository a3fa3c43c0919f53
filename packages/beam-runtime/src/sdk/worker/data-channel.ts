import type { ClientDuplexStream } from "@grpc/grpc-js";
import type { Elements, Elements_Data } from "apache-beam/proto/beam_fn_api";
import { BeamFnDataClient } from "apache-beam/proto/beam_fn_api.grpc-client";
import { grpc } from "../libraries";
import { channelLost, identifyAs, onLoss } from "./connection";
import { IncomingData } from "./incoming-data";
import { OutgoingData } from "./outgoing-data";

/** The stream that carries the elements of all of a worker's bundles, in both directions. */
export class DataChannel {
  readonly incoming: IncomingData;
  private readonly stream: ClientDuplexStream<Elements, Elements>;
  private readonly outgoing = new OutgoingData((data, done) => {
    this.stream.write({ data: [data], timers: [] }, (cause?: Error | null) =>
      cause ? this.fail(channelLost("data", cause)) : done(),
    );
  });

  constructor(url: string, workerId: string) {
    const client = new BeamFnDataClient(url, grpc.credentials.createInsecure(), {}, {});
    this.stream = client.data(identifyAs(workerId));
    // A paused stream would still read 16 messages ahead, whatever their size.
    (
      this.stream as unknown as { _readableState: { highWaterMark: number } }
    )._readableState.highWaterMark = 1;
    this.incoming = new IncomingData(this.stream);
    this.stream.on("data", (elements: Elements) => this.incoming.accept(elements));
    onLoss(this.stream, "data", (error) => this.fail(error));
  }

  /** Resolves when the bundle may produce more. */
  async send(data: Elements_Data): Promise<void> {
    this.incoming.noteProgress(data.instructionId);
    await this.outgoing.send(data);
    this.incoming.noteProgress(data.instructionId);
  }

  close(): void {
    this.fail(channelLost("data"));
    this.stream.end();
  }

  private fail(error: Error): void {
    this.incoming.fail(error);
    this.outgoing.fail(error);
  }
}
