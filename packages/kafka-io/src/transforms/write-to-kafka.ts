import type { DeadLetter, Message } from "@avro-bridge/beam-transforms";
import {
  applyDoFn,
  type Bundle,
  type BundleHandler,
  PlainDoFn,
  registerDoFns,
  Transform,
} from "@avro-bridge/beam-runtime/internal";
import { checkOptions } from "@avro-bridge/core-codec/internal/support";
import type { PCollection } from "apache-beam";
import type { Destination, Load } from "../client/send-batches";
import { Accumulator } from "../write/accumulator";
import { deadLetterRecord, isDeadLetter } from "../write/dead-letter-record";
import { outgoingRecord } from "../write/outgoing-record";
import {
  readWriteOptions,
  writeOptionRules,
  type WriteToKafkaOptions,
} from "../write/write-options";
import { type Background, deadlineMs, inBackground, io } from "./blocking-client";

/** What {@link WriteToKafka} takes: a bare value, a message (strings go as UTF-8) or a dead letter. */
export type KafkaWritable =
  Uint8Array | null | Message<Uint8Array | string | null, Uint8Array | string | null> | DeadLetter;

class WriteRecordsFn extends PlainDoFn<KafkaWritable, never, Destination> {
  protected open(destination: Destination, bundle: Bundle): BundleHandler<KafkaWritable, never> {
    const { kafka } = destination;
    const written = bundle.counter("kafka.written");
    let accumulator: Accumulator | undefined;
    let sending: Background<void> | undefined;
    // One load is on its way while the next fills, which bounds memory and keeps the order.
    const send = (load: Load | undefined): void => {
      sending?.finish();
      sending = load && inBackground(kafka, "sendLoad", [destination, load]);
    };
    return {
      process(element) {
        const record = isDeadLetter(element) ? deadLetterRecord(element) : outgoingRecord(element);
        accumulator ??= new Accumulator(
          io.call("partitionCount", [destination], deadlineMs(kafka)),
        );
        const full = accumulator.add(record);
        if (full) send(full);
        written.count++;
      },
      finish() {
        send(accumulator?.drain());
        sending?.finish();
      },
    };
  }
}

registerDoFns("@avro-bridge/kafka-io", { WriteRecordsFn });

/**
 * Writes to a Kafka topic or event hub, **at least once**: a bundle finishes only after every
 * in-sync replica has its records, and a retry may write some of them again. It keeps keys,
 * headers, timestamps and tombstones, and partitions by key as Kafka's Java producer does. A
 * message's own `topic`, `partition` and `offset` are ignored. The input may be unbounded.
 */
export class WriteToKafka extends Transform<PCollection<KafkaWritable>, PCollection<never>> {
  // Private to the language, so that printing the transform shows no password.
  readonly #destination: Destination;

  constructor(options: WriteToKafkaOptions) {
    super("WriteToKafka");
    checkOptions("WriteToKafka", options, writeOptionRules);
    this.#destination = readWriteOptions("WriteToKafka", options);
  }

  /** Checks that the topic can be reached, and adds the step that writes. `apply` calls it. */
  expand(input: PCollection<KafkaWritable>): PCollection<never> {
    io.call("checkDestination", [this.#destination], deadlineMs(this.#destination.kafka));
    return applyDoFn(input, "Write", new WriteRecordsFn(this.#destination));
  }
}
