import assert from "node:assert";
import { AvroBridgeError } from "@avro-bridge/core-codec";
import { readContract } from "@avro-bridge/registry-confluent/internal";
import type { FuzzTarget } from "../harness/target";

const rule = {
  name: "r",
  kind: "CONDITION",
  mode: "WRITE",
  type: "CEL",
  tags: ["PII"],
  params: { a: "b" },
  expr: "true",
};
const contracts = [
  { ruleSet: { domainRules: [rule], migrationRules: null, enableAt: "ALL" } },
  { metadata: { tags: { "**.ssn": ["PII"] }, properties: { major: "1" }, sensitive: [] } },
];

/** The contract in a registry's reply is refused, or has the types that the rules rely on. */
export const target: FuzzTarget = {
  tokens: ["null", "[]", "{}", "1", '"domainRules"', '"tags"', '"disabled":true,', '"__proto__"'],
  seeds: () => contracts.map((contract) => Buffer.from(JSON.stringify(contract))),
  run(input) {
    let body: Record<string, unknown> = { ruleSet: "not JSON" };
    try {
      body = { ...JSON.parse(input.toString()) };
    } catch {
      // The client refuses such a reply before it looks for a contract.
    }
    const contract = readContract(body);
    if (!contract) throw new AvroBridgeError("infrastructure", "BAD_REPLY", "malformed");
    const { domainRules = [], migrationRules = [] } = contract.ruleSet ?? {};
    for (const { name, type, expr = "", tags = [], params = {} } of [
      ...domainRules,
      ...migrationRules,
    ]) {
      for (const text of [name, type, expr, ...tags, ...Object.values(params)])
        assert.equal(typeof text, "string");
    }
    for (const tags of Object.values(contract.metadata?.tags ?? {})) assert(Array.isArray(tags));
    return `${Object.keys(contract).join()} ${domainRules.length}`;
  },
};
