import { chosenSource } from "@avro-bridge/core-codec/internal/schema";
import { invalidOption } from "@avro-bridge/core-codec/internal/support";
import { confluentFormat as format } from "@avro-bridge/registry-confluent";
import type {
  CommonOptions,
  GivenSchema,
  ReadCodecOptions,
  Retain,
  Untyped,
} from "./options/common-options";
import type { ConfluentOptions, NoRegistry } from "./options/registry-options";
import { ReadTransform } from "./read/read-transform";
import { setUp } from "./setup";
import type { ComparedByMembers, Inferring, Relevant, ReadOption } from "./typing/given-options";
import type { Decoded, DecodedValue } from "./typing/read-types";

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
export class FromConfluentAvro<
  T = Untyped,
  R extends Retain = Retain,
  Given = Untyped,
> extends ReadTransform<Decoded<T, R, Given>, DecodedValue<T, Given>, Relevant<Given, ReadOption>> {
  /** For the compiler only: absent at run time. */
  declare protected readonly given?: ComparedByMembers<Given>;

  constructor(options: FromConfluentAvroOptions<T, R> & Inferring<Given>) {
    const setup = setUp(
      { owner: OWNER, role: "reader", format, registryIsOptional: true },
      options,
    );
    if (!setup.registry && !chosenSource(OWNER, options)) {
      throw invalidOption(
        OWNER,
        'give "registry", or the writer schema as "schema" or "schemaFile"',
      );
    }
    super(setup);
  }
}
