import { azureFormat as format } from "@avro-bridge/registry-azure";
import type {
  CommonOptions,
  FetchedSchema,
  LocalSchema,
  ReadCodecOptions,
  Retain,
  Untyped,
} from "./options/common-options";
import type { AzureOptions } from "./options/registry-options";
import { ReadTransform } from "./read/read-transform";
import { setUp } from "./setup";
import type { ComparedByMembers, Inferring, Relevant, ReadOption } from "./typing/given-options";
import type { Decoded, DecodedValue } from "./typing/read-types";

/** The options of {@link FromAzureAvro}. */
export type FromAzureAvroOptions<T = Untyped, R extends Retain = Retain> = CommonOptions<T, R> &
  ReadCodecOptions &
  AzureOptions &
  (LocalSchema<T> | FetchedSchema<T>);

const OWNER = "FromAzureAvro";

/**
 * Decodes messages in any of Azure's framings. Each worker fetches a writer schema once, when it
 * first meets its id. With no schema chosen, each message is read by its own. `evolution` is
 * `"no-data-loss"` by default. `T` is the emitted element.
 */
export class FromAzureAvro<
  T = Untyped,
  R extends Retain = Retain,
  Given = Untyped,
> extends ReadTransform<Decoded<T, R, Given>, DecodedValue<T, Given>, Relevant<Given, ReadOption>> {
  /** For the compiler only: absent at run time. */
  declare protected readonly given?: ComparedByMembers<Given>;

  constructor(options: FromAzureAvroOptions<T, R> & Inferring<Given>) {
    super(setUp({ owner: OWNER, role: "reader", format }, options));
  }
}
