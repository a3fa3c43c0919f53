import type { EncoderOptions } from "@avro-bridge/core-codec";
import { confluentFormat as format } from "@avro-bridge/registry-confluent";
import type { CommonOptions, Untyped } from "./options/common-options";
import type { ConfluentWriteOptions } from "./options/registry-options";
import { setUp } from "./setup";
import type {
  ComparedByMembers,
  Inferring,
  Relevant,
  WriteOption,
  OptionOf,
} from "./typing/given-options";
import type { ConfluentPayload, Framed, WriterInput } from "./typing/write-types";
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
export class ToConfluentAvro<T = Untyped, Given = Untyped> extends WriteTransform<
  NoInfer<WriterInput<T, Given>>,
  Framed<Given, ConfluentPayload<OptionOf<Given, "registry">>>,
  Relevant<Given, WriteOption>
> {
  /** For the compiler only: absent at run time. */
  declare protected readonly given?: ComparedByMembers<Given>;

  constructor(options: ToConfluentAvroOptions<T> & Inferring<Given>) {
    super(setUp({ owner: OWNER, role: "writer", format }, options));
  }
}
