import assert from "node:assert";
import { createFramedEncoder, FramedDecoder } from "@avro-bridge/core-codec/internal/codec";
import { glueFormat } from "@avro-bridge/registry-glue";
import type { FuzzTarget } from "../harness/target";

const schema = '"string"';
const id = "2eb381f7-969e-4146-9bdd-d82109f4187c";
const maxBytes = 1_000;
const decoder = new FramedDecoder<string>(glueFormat.framing({}), { limits: { maxBytes } });

/** The id must be what its bytes say, and no body may inflate past the limit. */
export const target: FuzzTarget = {
  seeds: () =>
    [{}, { compression: "zlib" }].flatMap((options: object) => {
      const { encode } = createFramedEncoder(glueFormat.framing(options), { id, schema });
      return [encode("hi"), encode("x".repeat(maxBytes - 2))];
    }),
  run(input) {
    const text = decoder.decode(input, undefined, (found) => {
      assert.equal(String(found).replaceAll("-", ""), input.toString("hex", 2, 18));
      return schema;
    });
    assert.ok(text.length <= maxBytes);
    return `compression ${input[1]}`;
  },
};
