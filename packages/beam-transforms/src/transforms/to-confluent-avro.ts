import type { EncoderOptions } from "@avro-bridge/core-codec";
import { encoderOptionRules } from "@avro-bridge/core-codec/internal/codec";
import { option } from "@avro-bridge/core-codec/internal/support";
import {
  confluentPart,
  type ConfluentWriteOptions,
  confluentWriteRules,
} from "./formats/confluent-setup";
import type { CommonOptions, Untyped } from "./options/common-options";
import { checkTransformOptions } from "./options/common-rules";
import { WriteTransform } from "./write/write-transform";

/** The options of {@link ToConfluentAvro}. */
export type ToConfluentAvroOptions<T = Untyped> = CommonOptions<T> &
  EncoderOptions &
  ConfluentWriteOptions<T> & {
    /** Where the id goes: `"prefix"` (default), or `"header"`, which gives `{ value, headers }`. */
    readonly framing?: "prefix" | "header";
  };

const OWNER = "ToConfluentAvro";

/**
 * Encodes values in Confluent's framing. The schema's id is settled once, while the pipeline is
 * built; with no schema chosen, one is inferred and its id is settled on a worker. Under a record
 * strategy, each record of a top-level union is written under its own subject.
 */
export class ToConfluentAvro<T = Untyped> extends WriteTransform {
  constructor(options: ToConfluentAvroOptions<T>) {
    checkTransformOptions(OWNER, options, {
      ...encoderOptionRules,
      ...confluentWriteRules,
      registry: option.required(option.any),
      framing: option.oneOf("prefix", "header"),
    });
    const part = confluentPart(OWNER, options, "writer");
    super({
      ...part,
      owner: OWNER,
      framing: { kind: "confluent", isKey: part.isKey, form: options.framing ?? part.form },
    });
  }
}
