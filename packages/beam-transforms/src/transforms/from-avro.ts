import type { Schema } from "@avro-bridge/core-codec";
import { chosenSource } from "@avro-bridge/core-codec/internal/schema";
import { invalidOption, option } from "@avro-bridge/core-codec/internal/support";
import {
  type ConfluentOptions,
  confluentPart,
  confluentReadRules,
  type NoRegistry,
} from "./formats/confluent-setup";
import type {
  CommonOptions,
  Decoded,
  LocalSchema,
  ReadCodecOptions,
  Retain,
  Untyped,
} from "./options/common-options";
import { checkTransformOptions, readCodecRules } from "./options/common-rules";
import { ReadTransform } from "./read/read-transform";

/** The options of {@link FromAvro}. */
export type FromAvroOptions<T = Untyped, R extends Retain = Retain> = CommonOptions<T, R> &
  ReadCodecOptions &
  (ConfluentOptions<T> | (LocalSchema<T> & NoRegistry)) & {
    /** The schema that the bytes were written with, if that is not the chosen one. */
    readonly writerSchema?: Schema;
    /** Reads Avro's single-object encoding. By default a payload is bare Avro. */
    readonly framing?: "single-object";
  };

const OWNER = "FromAvro";

/**
 * Decodes bare Avro. The schema may come from a Confluent registry, which is asked once, while the
 * pipeline is built. `T` is the emitted element.
 */
export class FromAvro<T = Untyped, R extends Retain = Retain> extends ReadTransform<Decoded<T, R>> {
  constructor(options: FromAvroOptions<T, R>) {
    checkTransformOptions(OWNER, options, {
      ...readCodecRules,
      ...confluentReadRules,
      writerSchema: option.any,
      framing: option.oneOf("single-object"),
    });
    const part = confluentPart(OWNER, options, "reader");
    if (!chosenSource(OWNER, part.options) && options.writerSchema === undefined) {
      throw invalidOption(
        OWNER,
        'bare Avro does not name its schema; give "schema" or "schemaFile", or "registry" with "schemaId" or "version"',
      );
    }
    super(
      { ...part, owner: OWNER, framing: { kind: options.framing ?? "plain" } },
      options.writerSchema,
    );
  }
}
