import type { EncoderOptions } from "../codec/options";
import { compileEncoder } from "../encode/compile-encoder";
import { configurationError } from "../errors/avro-bridge-error";
import type { Framing, Header } from "./framing";
import type { FoundSchema, Rewrite } from "./session";

/** Writes the payloads of one registered schema. The caller handles tombstones. */
export interface FramedEncoder<T> {
  /** Throws if `rewritten` is set, so that no caller can skip the rules. */
  readonly encode: (value: T) => Buffer;
  /** Must travel with each payload, where the framing puts the id in a header. */
  readonly header?: Header;
  /** Set if the registry's rules must rewrite each body before it is framed. */
  readonly rewritten?: {
    readonly ticket: string;
    readonly body: (value: T) => Buffer;
    readonly frame: (body: Uint8Array) => Buffer;
  };
}

export function createFramedEncoder<T>(
  framing: Framing,
  { id, schema, rewrite: ticket }: FoundSchema,
  options: EncoderOptions = {},
): FramedEncoder<T> {
  const { prefix, header, compress } = framing.stamp(id);
  const { rawRootBytes } = framing;
  if (ticket === undefined && compress === undefined) {
    return { encode: compileEncoder<T>(schema, options, { prefix, rawRootBytes }), header };
  }
  const body = compileEncoder<T>(schema, options, { rawRootBytes });
  const frame = (bytes: Uint8Array): Buffer => Buffer.concat([prefix, compress?.(bytes) ?? bytes]);
  if (ticket === undefined) return { encode: (value) => frame(body(value)), header };
  const encode = (): never => {
    throw configurationError("UNSUPPORTED_RULE", "this writer cannot run the schema's rules");
  };
  return { encode, header, rewritten: { ticket, body, frame } };
}

/** Encodes a value, through the schema's rules if it has any. */
export function encodeFramed<T>(
  { encode, rewritten }: FramedEncoder<T>,
  value: T,
  rewrite: Rewrite<Uint8Array>,
): Buffer {
  if (rewritten === undefined) return encode(value);
  return rewritten.frame(rewrite(rewritten.ticket, rewritten.body(value)));
}

/** Gives a promise only if the schema has rules. */
export function encodeFramedAsync<T>(
  { encode, rewritten }: FramedEncoder<T>,
  value: T,
  rewrite: Rewrite<Promise<Uint8Array>>,
): Buffer | Promise<Buffer> {
  if (rewritten === undefined) return encode(value);
  return rewrite(rewritten.ticket, rewritten.body(value)).then(rewritten.frame);
}
