import type { DecoderOptions, SchemaId, SchemaSources } from "@avro-bridge/core-codec";
import type { WithNumbers } from "../typing/read-types";

/** The type of a value that nothing describes, as the SDK's own `apply` gives it. */
// eslint-disable-next-line @typescript-eslint/no-explicit-any
export type Untyped = any;

/** Forbids some options. */
export type Without<Name extends string> = { readonly [Key in Name]?: never };

/** A schema that the transform is given, or none. */
export type LocalSchema<T> = SchemaSources<T> &
  Without<"schemaId" | "version"> &
  (Without<"schema"> | Without<"schemaFile">);

/** A schema that the transform is given. */
export type GivenSchema<T> = LocalSchema<T> &
  ({ readonly schema: unknown } | { readonly schemaFile: string });

/** A schema that the transform fetches, and so never registers. */
export type FetchedSchema<T> = SchemaSources<T> &
  Without<"schema" | "schemaFile"> &
  (
    | ({ readonly schemaId: SchemaId } & Without<"version">)
    | ({ readonly version: number | "latest" } & Without<"schemaId">)
  ) & {
    readonly autoRegister?: false;
  };

/** What a transform emits: the converted value alone, or the element with that value in it. */
export type Retain = "selected" | "original";

/** What happens to an element that cannot be converted. */
export type OnError<T> = "fail" | "null" | { readonly fallback: T | null };

/** The options of every reader and writer. */
export interface ElementOptions<T, R extends Retain = Retain> {
  /**
   * The property that holds the payload. By default a reader takes the element if it is bytes,
   * else its `value`; a writer takes the whole element, or its `value` with `retain: "original"`.
   */
  readonly field?: "value" | "key" | (string & {});
  /** `"selected"` (default) emits the converted value; `"original"`, the element with `field` replaced. */
  readonly retain?: R;
  /** With `retain: "original"`: the key is UTF-8 text, not Avro. */
  readonly plainKey?: boolean;
  /** `"fail"` (default), `"null"` for a record of null fields, or a fallback record. */
  readonly onError?: OnError<NoInfer<T | WithNumbers<T>>>;
}

/** {@link ElementOptions}, in the combinations that make sense. */
export type CommonOptions<T, R extends Retain = Retain> = ElementOptions<T, R> &
  ({ readonly plainKey?: false } | { readonly retain: "original" });

/** The option of writers that have a registry. */
export interface RegisterOptions {
  /** Registers the schema if it is missing. By default it is only looked up. */
  readonly autoRegister?: boolean;
}

/** The codec's options for reading. A transform's `schema` is its reader schema. */
export type ReadCodecOptions = Omit<DecoderOptions, "readerSchema">;
