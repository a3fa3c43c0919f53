import { type Framing, singleObjectFraming } from "@avro-bridge/core-codec";
import { plainFraming } from "@avro-bridge/core-codec/internal/codec";
import { azureFraming } from "@avro-bridge/registry-azure/internal";
import { confluentFraming } from "@avro-bridge/registry-confluent/internal";
import type { SharedOptions } from "../options/common-rules";
import type { RegistrySpec } from "../registry/registry-spec";

/** A framing, as data that can be shipped. */
export type FramingSpec =
  | { readonly kind: "plain" | "single-object" }
  | { readonly kind: "confluent"; readonly isKey: boolean; readonly form?: "prefix" | "header" }
  | {
      readonly kind: "azure";
      readonly isKey: boolean;
      readonly form?: "content-type" | "preamble";
    };

/** The checked options of a transform. Formats differ only in their framing and their registry. */
export interface Setup {
  /** The transform's name, for errors. */
  readonly owner: string;
  readonly framing: FramingSpec;
  readonly registry?: RegistrySpec;
  /** With the defaults that a registry's property map gives. */
  readonly options: SharedOptions;
  /** Set if `onError` is one of those defaults, which `withDeadLetters()` overrides. */
  readonly onErrorIsDefault?: boolean;
}

export function framingOf(spec: FramingSpec): Framing {
  switch (spec.kind) {
    case "plain":
      return plainFraming;
    case "single-object":
      return singleObjectFraming;
    case "confluent":
      return confluentFraming(spec);
    case "azure":
      return azureFraming(spec);
  }
}
