import { checkOptions } from "@avro-bridge/core-codec/internal/support";
import { checkDestination, type Destination, type Load, sendLoad } from "../client/send-batches";
import { Accumulator } from "./accumulator";
import { outgoingRecord } from "./outgoing-record";
import { readWriteOptions, writeOptionRules, type WriteToKafkaOptions } from "./write-options";

/** Writes messages in order, without a pipeline. After a failed request every call fails. */
export class Producer {
  private readonly accumulator: Accumulator;
  private readonly ready: Load[] = [];
  private sending = Promise.resolve();
  hasFailed = false;

  private constructor(
    private readonly destination: Destination,
    partitionCount: number,
  ) {
    this.accumulator = new Accumulator(partitionCount);
  }

  static async open(destination: Destination): Promise<Producer> {
    return new Producer(destination, await checkDestination(destination));
  }

  /** Adds a message or a bare payload to a batch. It waits only to keep memory bounded. */
  async send(message: unknown): Promise<void> {
    const full = this.accumulator.add(outgoingRecord(message));
    if (!full) return;
    this.ready.push(full);
    const earlier = this.sending;
    this.afterSending(() => this.ready.shift());
    await earlier;
  }

  /** Resolves once all that was sent is acknowledged. Calls made meanwhile share one request. */
  flush(): Promise<void> {
    // A load that has filled up since holds older records than the accumulator, so it goes first.
    this.afterSending(() => this.ready.shift() ?? this.accumulator.drain());
    return this.sending;
  }

  private afterSending(take: () => Load | undefined): void {
    this.sending = this.sending.then(() => {
      const load = take();
      return load && sendLoad(this.destination, load);
    });
    this.sending.catch(() => (this.hasFailed = true));
  }
}

export async function openProducer(options: WriteToKafkaOptions): Promise<Producer> {
  checkOptions("Kafka writer", options, writeOptionRules);
  return Producer.open(readWriteOptions("Kafka writer", options));
}
