import type { EncoderOptions } from "@avro-bridge/core-codec";
import { encoderOptionRules } from "@avro-bridge/core-codec/internal/codec";
import { option } from "@avro-bridge/core-codec/internal/support";
import {
  confluentPart,
  type ConfluentWriteOptions,
  confluentWriteRules,
  type NoRegistry,
} from "./formats/confluent-setup";
import type { CommonOptions, LocalSchema, Untyped } from "./options/common-options";
import { checkTransformOptions } from "./options/common-rules";
import { WriteTransform } from "./write/write-transform";

/** The options of {@link ToAvro}. */
export type ToAvroOptions<T = Untyped> = CommonOptions<T> &
  EncoderOptions &
  (ConfluentWriteOptions<T> | (LocalSchema<T> & NoRegistry)) & {
    /** The full name of an inferred schema's record. */
    readonly recordName?: string;
    /** Writes Avro's single-object encoding. By default a payload is bare Avro. */
    readonly framing?: "single-object";
  };

const OWNER = "ToAvro";

/**
 * Encodes values as bare Avro. The schema may be fetched from a Confluent registry, or registered
 * in one; with none chosen, it is inferred.
 */
export class ToAvro<T = Untyped> extends WriteTransform {
  constructor(options: ToAvroOptions<T> = {}) {
    checkTransformOptions(OWNER, options, {
      ...encoderOptionRules,
      ...confluentWriteRules,
      framing: option.oneOf("single-object"),
    });
    super({
      ...confluentPart(OWNER, options, "writer"),
      owner: OWNER,
      framing: { kind: options.framing ?? "plain" },
    });
  }
}
