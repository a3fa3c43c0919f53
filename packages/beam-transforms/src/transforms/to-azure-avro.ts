import type { EncoderOptions } from "@avro-bridge/core-codec";
import { encoderOptionRules } from "@avro-bridge/core-codec/internal/codec";
import { invalidOption, option } from "@avro-bridge/core-codec/internal/support";
import { type AzureOptions, azurePart, azureRules } from "./formats/azure-setup";
import type {
  CommonOptions,
  FetchedSchema,
  LocalSchema,
  RegisterOptions,
  Untyped,
} from "./options/common-options";
import { checkTransformOptions } from "./options/common-rules";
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
export class ToAzureAvro<T = Untyped> extends WriteTransform {
  constructor(options: ToAzureAvroOptions<T>) {
    checkTransformOptions(OWNER, options, {
      ...encoderOptionRules,
      ...azureRules,
      autoRegister: option.boolean,
      framing: option.oneOf("content-type", "preamble"),
    });
    const { registry, settings, isKey } = azurePart(OWNER, options);
    const besideValue = isKey && options.retain === "original";
    if (besideValue && options.framing === "content-type") {
      throw invalidOption(
        OWNER,
        'a message has one content type, which is its value\'s; write the key with framing: "preamble"',
      );
    }
    super({
      owner: OWNER,
      framing: { kind: "azure", isKey, form: besideValue ? "preamble" : options.framing },
      registry,
      options: { ...options, autoRegister: options.autoRegister ?? settings.autoRegister },
    });
  }
}
