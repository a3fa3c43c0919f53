import { chosenSource } from "@avro-bridge/core-codec/internal/schema";
import { invalidOption } from "@avro-bridge/core-codec/internal/support";
import {
  type ConfluentOptions,
  confluentPart,
  confluentReadRules,
  type NoRegistry,
} from "./formats/confluent-setup";
import type {
  CommonOptions,
  Decoded,
  GivenSchema,
  ReadCodecOptions,
  Retain,
  Untyped,
} from "./options/common-options";
import { checkTransformOptions, readCodecRules } from "./options/common-rules";
import { ReadTransform } from "./read/read-transform";

/** The options of {@link FromConfluentAvro}. */
export type FromConfluentAvroOptions<T = Untyped, R extends Retain = Retain> = CommonOptions<T, R> &
  ReadCodecOptions &
  (ConfluentOptions<T> | (GivenSchema<T> & NoRegistry & { readonly isKey?: boolean }));

const OWNER = "FromConfluentAvro";

/**
 * Decodes messages in any of Confluent's framings. Each worker fetches a writer schema once, when
 * it first meets its id. With no schema chosen, each message is read by its own; with no registry,
 * the id is skipped and the chosen schema is taken for the writer's. `T` is the emitted element.
 */
export class FromConfluentAvro<T = Untyped, R extends Retain = Retain> extends ReadTransform<
  Decoded<T, R>
> {
  constructor(options: FromConfluentAvroOptions<T, R>) {
    checkTransformOptions(OWNER, options, { ...readCodecRules, ...confluentReadRules });
    const part = confluentPart(OWNER, options, "reader");
    if (!part.registry && !chosenSource(OWNER, options)) {
      throw invalidOption(
        OWNER,
        'give "registry", or the writer schema as "schema" or "schemaFile"',
      );
    }
    super({ ...part, owner: OWNER, framing: { kind: "confluent", isKey: part.isKey } });
  }
}
