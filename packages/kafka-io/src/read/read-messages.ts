import { checkOptions } from "@avro-bridge/core-codec/internal/support";
import { warn } from "../client/failures";
import { fetchChunk } from "../client/fetch-chunk";
import type { KafkaMessage } from "../records/kafka-message";
import { readBatches } from "../records/read-records";
import { planRead, skipWarning, warnAbout } from "./plan-ranges";
import { rangeOptionRules, type RangeOptions, readRangeOptions } from "./read-options";

/** Reads a bounded range without a pipeline: one partition after another, each in order. */
export async function* readMessages(options: RangeOptions): AsyncIterable<KafkaMessage> {
  checkOptions("Kafka reader", options, rangeOptionRules);
  const request = readRangeOptions("Kafka reader", options);
  const plan = await planRead(request);
  warnAbout(plan);
  for (let range of plan.ranges) {
    while (range.start < range.end) {
      const { batches, next, skipped } = await fetchChunk(request.kafka, range);
      if (skipped) warn(skipWarning({ ...range, end: next }));
      for (const messages of readBatches(batches, range)) yield* messages;
      range = { ...range, start: next };
    }
  }
}
