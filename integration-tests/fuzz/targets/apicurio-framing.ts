import assert from "node:assert";
import { apicurioFormat } from "@avro-bridge/registry-confluent";
import type { FuzzTarget } from "../harness/target";

const framing = apicurioFormat.framing({});
const HEADERS = [undefined, "globalId", "contentId", "contentHash", "encoding"];

/** The first byte chooses a header, whose value is the rest. The id must be what its bytes say. */
export const target: FuzzTarget = {
  seeds: () =>
    ["00000000000102", "0000000000000000010202", "010000000000000007", `03${"61".repeat(64)}`].map(
      (hex) => Buffer.from(hex, "hex"),
    ),
  run(input) {
    const name = HEADERS[(input[0] ?? 0) % HEADERS.length];
    const rest = input.subarray(1);
    const headers = name ? [{ key: `apicurio.value.${name}`, value: rest }] : [];
    const { schemaId, bodyStart } = framing.read(rest, { headers });
    const [kind, id] = String(schemaId).split(" ");
    const mark = bodyStart === 0 ? rest : rest.subarray(1, bodyStart);
    assert.equal(
      id,
      kind === "contentHash" ? String(mark) : `${BigInt(`0x${mark.toString("hex")}`)}`,
    );
    return `${kind} ${bodyStart}`;
  },
};
