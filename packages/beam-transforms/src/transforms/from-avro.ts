import type { Schema } from "@avro-bridge/core-codec";
import { chosenSource } from "@avro-bridge/core-codec/internal/schema";
import { invalidOption, option } from "@avro-bridge/core-codec/internal/support";
import type {
  CommonOptions,
  LocalSchema,
  ReadCodecOptions,
  Retain,
  Untyped,
  Without,
} from "./options/common-options";
import type { ConfluentOptions, NoRegistry, OwnFormatOptions } from "./options/registry-options";
import { prepareRead } from "./read/read-plan";
import { ReadTransform } from "./read/read-transform";
import { bareOrOwnFormat, setUp } from "./setup";
import type { ComparedByMembers, Inferring, Relevant, ReadOption } from "./typing/given-options";
import type { Decoded, DecodedValue } from "./typing/read-types";

/** The options of {@link FromAvro}. */
export type FromAvroOptions<T = Untyped, R extends Retain = Retain> = CommonOptions<T, R> &
  ReadCodecOptions &
  (
    | ((ConfluentOptions<T> | (LocalSchema<T> & NoRegistry)) &
        Without<"format"> & {
          /** The schema that the bytes were written with, if that is not the chosen one. */
          readonly writerSchema?: Schema;
          /** Reads Avro's single-object encoding. By default a payload is bare Avro. */
          readonly framing?: "single-object";
        })
    | (OwnFormatOptions<T> & Without<"writerSchema" | "framing">)
  );

const OWNER = "FromAvro";

/**
 * Decodes bare Avro. The schema may come from a Confluent registry, which is asked once, while the
 * pipeline is built. With the option `format`, decodes the messages of that format instead.
 * `T` is the emitted element.
 */
export class FromAvro<
  T = Untyped,
  R extends Retain = Retain,
  Given = Untyped,
> extends ReadTransform<Decoded<T, R, Given>, DecodedValue<T, Given>, Relevant<Given, ReadOption>> {
  /** For the compiler only: absent at run time. */
  declare protected readonly given?: ComparedByMembers<Given>;

  constructor(options: FromAvroOptions<T, R> & Inferring<Given>) {
    const kind = bareOrOwnFormat(OWNER, "reader", options, { writerSchema: option.any });
    const setup = setUp(kind, options);
    const { writerSchema } = options;
    if (kind.bare && !chosenSource(OWNER, setup.options) && writerSchema === undefined) {
      throw invalidOption(
        OWNER,
        'bare Avro does not name its schema; give "schema" or "schemaFile", or "registry" with "schemaId" or "version"',
      );
    }
    super(setup, prepareRead(setup, writerSchema));
  }
}
