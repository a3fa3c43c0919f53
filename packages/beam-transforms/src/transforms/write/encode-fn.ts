import {
  type Bundle,
  type BundleHandler,
  PlainDoFn,
  registerDoFns,
} from "@avro-bridge/beam-runtime/internal";
import type { EncoderOptions } from "@avro-bridge/core-codec";
import { dataError } from "@avro-bridge/core-codec/internal/support";
import { COUNTERS } from "../counters";
import { type ElementShape, selectedValue, withProperty } from "../element-shape";
import { type FailureMode, orNull, OUTPUT_TAG, recover } from "../failure-mode";
import type { FramingSpec } from "../formats/setup";
import { writePlainKey } from "../plain-key";
import { markMessage } from "./id-marks";
import { type PayloadEncoder, payloadEncoderFor } from "./payload-encoder";
import type { WriteTarget } from "./write-target";

/** Everything that a worker needs to encode. */
export interface EncodePlan {
  readonly framing: FramingSpec;
  /** Absent if the schema is inferred: then it arrives as JSON in the side input. */
  readonly target?: WriteTarget;
  readonly codec: EncoderOptions;
  readonly shape: ElementShape;
  readonly failure: FailureMode;
}

/** Encodes plain, Confluent and Azure payloads alike. */
export class EncodeFn extends PlainDoFn<unknown, unknown, EncodePlan> {
  protected open(plan: EncodePlan, bundle: Bundle): BundleHandler<unknown, unknown> {
    return new Encoding(plan, bundle);
  }
}
registerDoFns("@avro-bridge/beam-transforms", { EncodeFn });

/** The half of a message that is being written, if the payload is one. */
function sideOf({ framing, shape: { field } }: EncodePlan): "key" | "value" | undefined {
  if (field === "key" || ("isKey" in framing && framing.isKey)) return "key";
  return field === "value" || "isKey" in framing ? "value" : undefined;
}

class Encoding implements BundleHandler<unknown, unknown> {
  private encoder: PayloadEncoder | undefined;
  private readonly side: "key" | "value" | undefined;
  private readonly encoded: { count: number };
  private readonly failures: { count: number };

  constructor(
    private readonly plan: EncodePlan,
    private readonly bundle: Bundle,
  ) {
    const { target, framing, codec } = plan;
    this.encoder = target && payloadEncoderFor({ target, framing, codec });
    this.side = sideOf(plan);
    this.encoded = bundle.counter(COUNTERS.encoded);
    this.failures = bundle.counter(COUNTERS.encodeFailures);
  }

  process(element: unknown): unknown[] {
    const { failure, shape } = this.plan;
    try {
      const output =
        element === null
          ? null
          : this.convert(element, selectedValue(element, shape), writePlainKey);
      this.encoded.count++;
      return [failure.kind === "dead-letter" ? { [OUTPUT_TAG]: output } : output];
    } catch (error) {
      const output = recover(failure, element, error, (substitute) =>
        this.convert(element, substitute, orNull(writePlainKey)),
      );
      this.failures.count++;
      return [output];
    }
  }

  private convert(element: unknown, value: unknown, writeKey: (key: unknown) => unknown): unknown {
    const payload = value === null ? undefined : (this.encoder ??= this.inferredEncoder())(value);
    const bytes = payload?.bytes ?? null;
    const { retainOriginal, plainKey, field = "value" } = this.plan.shape;
    if (!retainOriginal)
      return payload?.header ? { value: bytes, headers: [payload.header] } : bytes;
    const message = withProperty(element, field, bytes);
    if (plainKey) message.key = writeKey(message.key ?? null);
    if (this.side) markMessage(message, this.side, payload?.header);
    return message;
  }

  private inferredEncoder(): PayloadEncoder {
    const json = this.bundle.sideInput();
    if (json === "")
      throw dataError(
        "INFERENCE_FAILED",
        "no element has a value that a schema could be inferred from",
      );
    const { framing, codec } = this.plan;
    return payloadEncoderFor({ target: JSON.parse(json) as WriteTarget, framing, codec });
  }
}
