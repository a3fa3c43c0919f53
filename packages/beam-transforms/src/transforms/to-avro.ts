import type { EncoderOptions } from "@avro-bridge/core-codec";
import type {
  CommonOptions,
  LocalSchema,
  RegisterOptions,
  Untyped,
  Without,
} from "./options/common-options";
import type {
  ConfluentWriteOptions,
  NoRegistry,
  OwnFormatOptions,
} from "./options/registry-options";
import { bareOrOwnFormat, setUp } from "./setup";
import type {
  ComparedByMembers,
  Inferring,
  Relevant,
  WriteOption,
  OptionOf,
} from "./typing/given-options";
import type { WriterInput } from "./typing/write-types";
import { WriteTransform } from "./write/write-transform";

/** The options of {@link ToAvro}. */
export type ToAvroOptions<T = Untyped> = CommonOptions<T> &
  EncoderOptions &
  (
    | ((ConfluentWriteOptions<T> | (LocalSchema<T> & NoRegistry)) &
        Without<"format"> & {
          /** The full name of an inferred schema's record. */
          readonly recordName?: string;
          /** Writes Avro's single-object encoding. By default a payload is bare Avro. */
          readonly framing?: "single-object";
        })
    | (OwnFormatOptions<T> & RegisterOptions & { readonly framing?: string })
  );

const OWNER = "ToAvro";

/**
 * Encodes values as bare Avro. The schema may be fetched from a Confluent registry, or registered
 * in one; with none chosen, it is inferred. With the option `format`, writes the messages of
 * that format instead.
 */
export class ToAvro<T = Untyped, Given = Untyped> extends WriteTransform<
  NoInfer<WriterInput<T, Given>>,
  OptionOf<Given, "format"> extends undefined ? Buffer : Untyped,
  Relevant<Given, WriteOption>
> {
  /** For the compiler only: absent at run time. */
  declare protected readonly given?: ComparedByMembers<Given>;

  constructor(given?: ToAvroOptions<T> & Inferring<Given>) {
    const options = given === undefined ? {} : given;
    super(setUp(bareOrOwnFormat(OWNER, "writer", options), options));
  }
}
