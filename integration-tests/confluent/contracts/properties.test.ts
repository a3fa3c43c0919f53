import { createEncoder } from "@avro-bridge/core-codec";
import fc from "fast-check";
import {
  lookalikes,
  samples,
  withValues,
} from "../../../packages/core-codec/test/properties/arbitraries";
import { condition, fieldTransform, upgrade, useContracts } from "./rules";

const the = useContracts();

test("rules that change nothing keep each value, and each union's branch", async () => {
  const cases = [samples(64), withValues(lookalikes("bigint"), 3)].flatMap((arbitrary) =>
    fc.sample(arbitrary, { seed: 12, numRuns: 10 }),
  );
  for (const { schema: type, values } of cases) {
    const schema = { type: "record", name: "Outer", fields: [{ name: "inner", type }] };
    const domainRules = [fieldTransform("value"), condition("message", { kind: "TRANSFORM" })];
    const { id } = await the.register(schema, { domainRules });
    const next = await the.register(schema, { migrationRules: [upgrade("$ ~> |$|{}|")] });
    const [writer, reader] = [id, next.id].map((schemaId) =>
      the.serde({ version: undefined, schemaId }),
    );
    const encode = createEncoder(schema as any);
    for (const inner of values) {
      const payload = await writer!.encode({ inner });
      expect(payload.subarray(5)).toEqual(encode({ inner }));
      expect(encode(await reader!.decode(payload))).toEqual(encode({ inner }));
    }
  }
});
