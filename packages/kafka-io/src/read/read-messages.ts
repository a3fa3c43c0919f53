import { checkOptions } from "@avro-bridge/core-codec/internal/support";
import { fetchChunk } from "../client/fetch-chunk";
import type { KafkaMessage } from "../records/kafka-message";
import { readBatches } from "../records/read-records";
import { checkSource, planRanges, warnAbout } from "./plan-ranges";
import { rangeOptionRules, type RangeOptions, readRangeOptions } from "./read-options";

/** Reads a bounded range without a pipeline: one partition after another, each in order. */
export async function* readMessages(options: RangeOptions): AsyncIterable<KafkaMessage> {
  checkOptions("Kafka reader", options, rangeOptionRules);
  const request = readRangeOptions("Kafka reader", options);
  await checkSource(request);
  const plan = await planRanges(request);
  warnAbout(plan);
  for (let range of plan.ranges) {
    while (range.start < range.end) {
      const { batches, next } = await fetchChunk(request.kafka, range);
      for (const messages of readBatches(batches, range)) yield* messages;
      range = { ...range, start: next };
    }
  }
}
