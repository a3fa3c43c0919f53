import type { EncoderOptions } from "@avro-bridge/core-codec";
import { azureFormat as format } from "@avro-bridge/registry-azure";
import type {
  CommonOptions,
  FetchedSchema,
  LocalSchema,
  RegisterOptions,
  Untyped,
} from "./options/common-options";
import type { AzureOptions } from "./options/registry-options";
import { setUp } from "./setup";
import type { ComparedByMembers, Inferring, Relevant, WriteOption } from "./typing/given-options";
import type { Framed, PayloadWithHeaders, WriterInput } from "./typing/write-types";
import { WriteTransform } from "./write/write-transform";

/** The options of {@link ToAzureAvro}. */
export type ToAzureAvroOptions<T = Untyped> = CommonOptions<T> &
  EncoderOptions &
  AzureOptions &
  RegisterOptions &
  (LocalSchema<T> | FetchedSchema<T>) & {
    /**
     * Where the id goes: `"content-type"` (default), which gives `{ value, headers }`, or
     * `"preamble"`, which is the only choice for the key of a whole message.
     */
    readonly framing?: "content-type" | "preamble";
  };

const OWNER = "ToAzureAvro";

/**
 * Encodes values in Azure's framing. The schema's id is settled once, while the pipeline is built;
 * with no schema chosen, one is inferred and its id is settled on a worker. With no `name`, each
 * record of a top-level union is written under its own.
 */
export class ToAzureAvro<T = Untyped, Given = Untyped> extends WriteTransform<
  NoInfer<WriterInput<T, Given>>,
  Framed<Given, PayloadWithHeaders>,
  Relevant<Given, WriteOption>
> {
  /** For the compiler only: absent at run time. */
  declare protected readonly given?: ComparedByMembers<Given>;

  constructor(options: ToAzureAvroOptions<T> & Inferring<Given>) {
    super(setUp({ owner: OWNER, role: "writer", format }, options));
  }
}
