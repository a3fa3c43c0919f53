import type { EncoderOptions } from "@avro-bridge/core-codec";
import { glueFormat as format } from "@avro-bridge/registry-glue";
import type {
  CommonOptions,
  FetchedSchema,
  LocalSchema,
  RegisterOptions,
  Untyped,
} from "./options/common-options";
import type { GlueOptions, GlueWriteOptions } from "./options/registry-options";
import { setUp } from "./setup";
import type { ComparedByMembers, Inferring, Relevant, WriteOption } from "./typing/given-options";
import type { WriterInput } from "./typing/write-types";
import { WriteTransform } from "./write/write-transform";

/** The options of {@link ToGlueAvro}. */
export type ToGlueAvroOptions<T = Untyped> = CommonOptions<T> &
  EncoderOptions &
  GlueOptions &
  GlueWriteOptions &
  RegisterOptions &
  (LocalSchema<T> | FetchedSchema<T>);

/**
 * Encodes values in AWS Glue's framing. The schema's id is settled once, while the pipeline is
 * built; with no schema chosen, one is inferred and its id is settled on a worker. With no `name`
 * or `topic`, each record of a top-level union is written under its own name.
 */
export class ToGlueAvro<T = Untyped, Given = Untyped> extends WriteTransform<
  NoInfer<WriterInput<T, Given>>,
  Buffer,
  Relevant<Given, WriteOption>
> {
  /** For the compiler only: absent at run time. */
  declare protected readonly given?: ComparedByMembers<Given>;

  constructor(options: ToGlueAvroOptions<T> & Inferring<Given>) {
    super(setUp({ owner: "ToGlueAvro", role: "writer", format }, options));
  }
}
