import {
  applyDoFn,
  applyJavaSource,
  type Bundle,
  type BundleHandler,
  ioModule,
  PlainDoFn,
  registerDoFns,
  Transform,
} from "@avro-bridge/beam-runtime/internal";
import { checkOptions, option } from "@avro-bridge/core-codec/internal/support";
import type { PCollection, Root } from "apache-beam";
import { warnAbout } from "../read/plan-ranges";
import {
  positionOf,
  rangeOptionRules,
  type RangeOptions,
  type ReadRequest,
  readSourceOptions,
  type SourceOptions,
  sourceOptionRules,
} from "../read/read-options";
import type { KafkaMessage } from "../records/kafka-message";
import { consumerProperties } from "../stream/consumer-properties";
import type * as JavaGraph from "../stream/java-graph";
import { unpackRecord } from "../stream/unpack-record";
import { deadlineMs, io } from "./blocking-client";

const OWNER = "StreamFromKafka";
/** The first build fetches KafkaIO through Maven. */
const BUILD_TIMEOUT_MS = 3_600_000;
const java = ioModule<typeof JavaGraph>(require.resolve("../stream/java-graph"));

/** The options of {@link StreamFromKafka}. */
export interface StreamFromKafkaOptions extends SourceOptions {
  /** As for `ReadFromKafka`, or `"latest"`: the end as of the start. Default `"earliest"`. */
  readonly from?: RangeOptions["from"] | "latest";
  /**
   * How far the watermark stays behind the newest record of a partition, or behind the clock while
   * it is idle. **Windows drop a record that is later still**, as late data. Default 60,000.
   */
  readonly maxDelayMs?: number;
}

class UnpackRecordsFn extends PlainDoFn<Uint8Array, KafkaMessage, string> {
  protected open(topic: string, bundle: Bundle): BundleHandler<Uint8Array, KafkaMessage> {
    const read = bundle.counter("kafka.read");
    return {
      process(packed) {
        read.count++;
        return [unpackRecord(packed, topic)];
      },
    };
  }
}

registerDoFns("@avro-bridge/kafka-io", { UnpackRecordsFn });

/**
 * Reads a topic without end, through Beam's Java KafkaIO, on Flink or Dataflow. It gives the same
 * messages as `ReadFromKafka`, with each record's time as its event time. The partitions and first
 * offsets are fixed when it is applied; after that the runner's checkpoints keep the progress, and
 * nothing is committed to Kafka. It needs a JDK 17, and Maven at first use.
 */
export class StreamFromKafka extends Transform<Root, PCollection<KafkaMessage>> {
  // Private to the language, so that printing the transform shows no password.
  readonly #request: ReadRequest;
  readonly #maxDelayMs: number;

  constructor(options: StreamFromKafkaOptions) {
    super(OWNER);
    checkOptions(OWNER, options, {
      ...sourceOptionRules,
      from: option.either(option.oneOf("latest"), rangeOptionRules.from),
      maxDelayMs: option.integer(0, 1e12),
    });
    const from = positionOf(OWNER, options.from ?? "earliest");
    this.#request = { ...readSourceOptions(OWNER, options), from, to: { kind: "latest" } };
    this.#maxDelayMs = options.maxDelayMs ?? 60_000;
  }

  /** Asks the brokers for the first offsets, and has Java build the read. `apply` calls it. */
  expand(root: Root): PCollection<KafkaMessage> {
    const request = this.#request;
    const packed = applyJavaSource(root, OWNER, (place) => {
      const consumer = consumerProperties(request);
      const plan = io.call("plan", [request], deadlineMs(request.kafka));
      warnAbout(plan);
      const settings = { ...place, ...consumer, ranges: plan.ranges, maxDelayMs: this.#maxDelayMs };
      return java.call("buildJavaGraph", [settings], BUILD_TIMEOUT_MS);
    });
    return applyDoFn(packed, "Unpack", new UnpackRecordsFn(request.topic));
  }
}
