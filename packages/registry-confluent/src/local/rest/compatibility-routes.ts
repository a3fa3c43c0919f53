import { Refusal, versionNotFound } from "../refusal";
import { reasonsAgainst, reasonsAgainstRegistering } from "../store/compatibility";
import { withInheritance } from "../store/inheritance";
import { prepareSchema } from "../store/prepare-schema";
import type { Registry } from "../store/registry";
import type { PreparedSchema } from "../store/stored-schema";
import type { Call, Routes } from "./call";

export const compatibilityRoutes: Routes = {
  "POST /compatibility/subjects/{subject}/versions": (call, registry) =>
    verdict(call, registry, (schema) => reasonsAgainstRegistering(registry, call.subject, schema)),

  "POST /compatibility/subjects/{subject}/versions/{version}": (call, registry) => {
    const { subject, version } = call;
    const old = registry.versions.find(subject, version);
    if (!old && version !== "latest") throw versionNotFound(version);
    const level = registry.configs.inForce(subject).compatibilityLevel;
    return verdict(call, registry, (schema) => (old ? reasonsAgainst(level, schema, old) : []));
  },
};

function verdict(
  call: Call,
  registry: Registry,
  reasonsFor: (schema: PreparedSchema) => string[],
): object {
  const verbose = call.flag("verbose");
  let messages: string[];
  try {
    messages = reasonsFor(prepareSchema(registry, withInheritance(registry, call.submission)));
  } catch (error) {
    if (!(verbose && error instanceof Refusal && error.errorCode === 42201)) throw error;
    messages = [error.message];
  }
  return { is_compatible: messages.length === 0, messages: verbose ? messages : undefined };
}
