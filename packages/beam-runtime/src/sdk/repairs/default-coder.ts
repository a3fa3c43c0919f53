import { type Coder, globalRegistry, type ProtoContext } from "apache-beam/coders/coders";
import { GeneralObjectCoder } from "apache-beam/coders/js_coders";
import { KVCoder } from "apache-beam/coders/required_coders";
import { keyCoder, valueCoder } from "../coder/shuffle-coder";
import type { Reader, Writer } from "../libraries";
import { methodOf, type Repair, replaceMethods } from "./repair";

const isDefault = (coder: Coder<unknown>): boolean =>
  coder === valueCoder || coder instanceof GeneralObjectCoder;

/** The SDK's default coder changes large numbers, bytes and more, and throws on a bigint. */
export const defaultCoder: Repair = {
  name: "default coder",
  versions: ["2.49.0"],
  apply() {
    for (const coder of [valueCoder, keyCoder]) {
      globalRegistry().registerConstructor(coder.urn, () => coder);
    }
    replaceMethods(GeneralObjectCoder, {
      encode: (element: unknown, writer: Writer) => valueCoder.encode(element, writer),
      decode: (reader: Reader) => valueCoder.decode(reader),
    });

    // Every grouping goes through a pair's coder, so this is where a key is told from a value.
    const toProto = methodOf(KVCoder, "toProto");
    replaceMethods<KVCoder<unknown, unknown>>(KVCoder, {
      toProto(context: ProtoContext) {
        const pair = isDefault(this.keyCoder) ? new KVCoder(keyCoder, this.valueCoder) : this;
        return toProto.call(pair, context);
      },
    });
  },
};
