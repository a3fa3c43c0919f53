import type { SchemaRegistry } from "@avro-bridge/core-codec";
import type { ConfluentSchema } from "../client/types";
import { activeRules, unsupportedRule } from "./active-rules";
import type { ContractSettings } from "./contract-options";

/** Guards a client of the user's own, through which keys and version lists cannot be reached. */
export function refusingRules<Subject>(
  client: SchemaRegistry<Subject>,
  role: "reader" | "writer",
  { rules, java }: ContractSettings,
): SchemaRegistry<Subject> {
  if (rules === "ignore") return client;
  const direction = role === "writer" ? "WRITE" : "READ";
  const checked = async (pending: Promise<ConfluentSchema>): Promise<ConfluentSchema> => {
    const found = await pending;
    const [rule] = [
      ...activeRules(found, "domainRules", direction, java),
      ...activeRules(found, "encodingRules", direction, java),
      ...(role === "writer" ? [] : (["UPGRADE", "DOWNGRADE"] as const)).flatMap((way) =>
        activeRules(found, "migrationRules", way, java),
      ),
    ];
    if (rule)
      throw unsupportedRule(rule, "rules run only with a client that is a ConfluentRegistry");
    return found;
  };
  return {
    getById: (id) => checked(client.getById(id)),
    getByVersion: (subject, version) => checked(client.getByVersion(subject, version)),
    getLatest: (subject) => checked(client.getLatest(subject)),
    lookUp: (subject, schema) => checked(client.lookUp(subject, schema)),
    register: (subject, schema) => checked(client.register(subject, schema)),
  };
}
