import { cachedByJson } from "@avro-bridge/beam-runtime/internal";
import type { EncoderOptions, Header } from "@avro-bridge/core-codec";
import {
  compileBranchChooser,
  createFramedEncoder,
  encodeFramed,
  type Rewrite,
} from "@avro-bridge/core-codec/internal/codec";
import { receiveOptions, type Shipped } from "../options/shipped-options";
import { type FramingSpec, framingOf } from "../setup";
import type { WriteTarget } from "./write-target";

/** A framed payload, and the header that must travel with it. */
export interface Payload {
  readonly bytes: Buffer;
  readonly header: Header | undefined;
}

export type PayloadEncoder = (value: unknown, rewrite: Rewrite<Uint8Array> | undefined) => Payload;

export interface EncoderPlan {
  readonly framing: FramingSpec;
  readonly codec: Shipped<EncoderOptions>;
}

export const payloadEncoderFor = cachedByJson(
  (plan: EncoderPlan & { readonly target: WriteTarget }): PayloadEncoder => {
    const { target, framing } = plan;
    const codec = receiveOptions(plan.codec);
    const encoders = target.schemas.map((schema): PayloadEncoder => {
      const encoder = createFramedEncoder(framingOf(framing), schema, codec);
      const { encode, header } = encoder;
      if (!encoder.rewritten) return (value) => ({ bytes: encode(value), header });
      return (value, rewrite) => ({ bytes: encodeFramed(encoder, value, rewrite!), header });
    });
    if (target.union === undefined) return encoders[0]!;
    const choose = compileBranchChooser(target.union, codec);
    return (event, rewrite) => {
      const { index, value } = choose(event);
      return encoders[index]!(value, rewrite);
    };
  },
);
