import type { DeadLetter, Message } from "@avro-bridge/beam-transforms";
import { applyDoFn, Transform, transformOf } from "@avro-bridge/beam-runtime/internal";
import { checkOptions } from "@avro-bridge/core-codec/internal/support";
import type { PCollection } from "apache-beam";
import type { Destination } from "../write/destination";
import {
  readWriteOptions,
  writeOptionRules,
  type WriteToKafkaOptions,
} from "../write/write-options";
import { deadlineMs, io, shippable } from "./blocking-client";
import { WriteRecordsFn } from "./write-records";

/** What {@link WriteToKafka} takes: a bare value, a message (strings go as UTF-8) or a dead letter. */
export type KafkaWritable =
  Uint8Array | null | Message<Uint8Array | string | null, Uint8Array | string | null> | DeadLetter;

/**
 * Writes to a Kafka topic or event hub, **at least once**: a bundle finishes only after every
 * in-sync replica has its records, and a retried bundle writes them again. It keeps keys,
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
    return this.#write(input, false) as PCollection<never>;
  }

  /**
   * Outputs the elements that cannot be written, in place of failing: those that are no valid
   * message, and those that the broker refuses for their size, key or timestamp. An outage still
   * fails.
   */
  withDeadLetters(): Transform<
    PCollection<KafkaWritable>,
    { deadLetters: PCollection<DeadLetter> }
  > {
    return transformOf(this.beamName, (input: PCollection<KafkaWritable>) => ({
      deadLetters: this.#write(input, true),
    }));
  }

  #write(input: PCollection<KafkaWritable>, deadLetters: boolean): PCollection<DeadLetter> {
    const destination = { ...this.#destination, kafka: shippable(this.#destination.kafka) };
    io.call("checkDestination", [destination], deadlineMs(destination.kafka));
    return applyDoFn(input, "Write", new WriteRecordsFn({ ...destination, deadLetters }));
  }
}
