import { glueFormat as format } from "@avro-bridge/registry-glue";
import type {
  CommonOptions,
  FetchedSchema,
  LocalSchema,
  ReadCodecOptions,
  Retain,
  Untyped,
} from "./options/common-options";
import type { GlueOptions } from "./options/registry-options";
import { ReadTransform } from "./read/read-transform";
import { setUp } from "./setup";
import type { ComparedByMembers, Inferring, ReadOption, Relevant } from "./typing/given-options";
import type { Decoded, DecodedValue } from "./typing/read-types";

/** The options of {@link FromGlueAvro}. */
export type FromGlueAvroOptions<T = Untyped, R extends Retain = Retain> = CommonOptions<T, R> &
  ReadCodecOptions &
  GlueOptions &
  (LocalSchema<T> | FetchedSchema<T>);

/**
 * Decodes messages in AWS Glue's framing, compressed or not. Each worker fetches a writer schema
 * once, when it first meets its id. With no schema chosen, each message is read by its own.
 * `T` is the emitted element.
 */
export class FromGlueAvro<
  T = Untyped,
  R extends Retain = Retain,
  Given = Untyped,
> extends ReadTransform<Decoded<T, R, Given>, DecodedValue<T, Given>, Relevant<Given, ReadOption>> {
  /** For the compiler only: absent at run time. */
  declare protected readonly given?: ComparedByMembers<Given>;

  constructor(options: FromGlueAvroOptions<T, R> & Inferring<Given>) {
    super(setUp({ owner: "FromGlueAvro", role: "reader", format }, options));
  }
}
