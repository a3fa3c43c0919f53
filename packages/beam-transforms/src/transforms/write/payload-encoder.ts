import { cachedByJson } from "@avro-bridge/beam-runtime/internal";
import type { EncoderOptions, Header } from "@avro-bridge/core-codec";
import { compileBranchChooser, createFramedEncoder } from "@avro-bridge/core-codec/internal/codec";
import { type FramingSpec, framingOf } from "../formats/setup";
import type { WriteTarget } from "./write-target";

/** A framed payload, and the header that must travel with it. */
export interface Payload {
  readonly bytes: Buffer;
  readonly header: Header | undefined;
}

export type PayloadEncoder = (value: unknown) => Payload;

interface EncoderPlan {
  readonly target: WriteTarget;
  readonly framing: FramingSpec;
  readonly codec: EncoderOptions;
}

export const payloadEncoderFor = cachedByJson(
  ({ target, framing, codec }: EncoderPlan): PayloadEncoder => {
    const encoders = target.schemas.map((schema): PayloadEncoder => {
      const { encode, header } = createFramedEncoder(framingOf(framing), schema, codec);
      return (value) => ({ bytes: encode(value), header });
    });
    if (target.union === undefined) return encoders[0]!;
    const choose = compileBranchChooser(target.union, codec);
    return (event) => {
      const { index, value } = choose(event);
      return encoders[index]!(value);
    };
  },
);
