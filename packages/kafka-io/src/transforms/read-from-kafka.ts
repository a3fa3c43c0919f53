import { Transform } from "@avro-bridge/beam-runtime/internal";
import { checkOptions, option, type OptionRule } from "@avro-bridge/core-codec/internal/support";
import type { PCollection, Root } from "apache-beam";
import { warnAbout } from "../read/plan-ranges";
import {
  rangeOptionRules,
  type RangeOptions,
  type ReadRequest,
  readRangeOptions,
  type Topics,
} from "../read/read-options";
import type { KafkaMessage } from "../records/kafka-message";
import { deadlineMs, io, shippable } from "./blocking-client";
import { readRanges } from "./read-ranges";

/** The options of {@link ReadFromKafka}. */
export interface ReadFromKafkaOptions extends RangeOptions {
  /**
   * How many offsets of a partition one worker reads at a time. Default 100,000. Splits run in any
   * order; `Infinity` makes each partition one split, which keeps its order.
   */
  readonly offsetsPerSplit?: number;
}

export const countOrInfinity: OptionRule = option.either(option.integer(1), {
  expected: "Infinity",
  accepts: (value) => value === Infinity,
});

/**
 * Reads a bounded range of Kafka topics or event hubs, on any runner. Each record's time is its
 * event time. The offsets are fixed when the transform is applied, so a retried bundle reads the
 * same records, and one that retention has removed by then is an error. It commits nothing.
 */
export class ReadFromKafka extends Transform<Root, PCollection<KafkaMessage>> {
  // Private to the language, so that printing the transform shows no password.
  readonly #request: ReadRequest<Topics>;
  readonly #offsetsPerSplit: number | undefined;

  constructor(options: ReadFromKafkaOptions) {
    super("ReadFromKafka");
    checkOptions("ReadFromKafka", options, {
      ...rangeOptionRules,
      offsetsPerSplit: countOrInfinity,
    });
    this.#request = readRangeOptions("ReadFromKafka", options);
    this.#offsetsPerSplit = options.offsetsPerSplit;
  }

  /** Asks the brokers for the range, and adds the steps that read it. `apply` calls it. */
  expand(root: Root): PCollection<KafkaMessage> {
    const kafka = shippable(this.#request.kafka);
    const plan = io.call("plan", [{ ...this.#request, kafka }], deadlineMs(kafka));
    warnAbout(plan);
    return readRanges(root, kafka, plan, this.#offsetsPerSplit);
  }
}
