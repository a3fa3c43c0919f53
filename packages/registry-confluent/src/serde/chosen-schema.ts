import { AvroBridgeError } from "@avro-bridge/core-codec";
import { localSchema, parseSchema, schemaText } from "@avro-bridge/core-codec/internal/schema";
import { invalidOption } from "@avro-bridge/core-codec/internal/support";
import { once } from "../client/once";
import { type RuledSchema, SubjectClient } from "../client/subject-client";
import type { ConfluentSchema } from "../client/types";
import type { PinnedReader } from "../contracts/contracts";
import { subjectFor } from "../subjects/subject-options";
import { SERDE, type SerdePlan } from "./serde-options";

/** One direction of a serde, once the registry has been asked for its schema. */
export interface Opened<Chosen> {
  readonly plan: SerdePlan;
  readonly client: SubjectClient;
  readonly schema: Chosen;
}

/** A serde's schema, as each direction needs it. The registry is asked on first use. */
export interface ChosenSchema {
  /** There is no schema if each message is read by its own. Reading never registers. */
  forReading(): Promise<Opened<PinnedReader | undefined>>;
  forWriting(): Promise<Opened<RuledSchema>>;
}

type Role = "reader" | "writer";

/** Throws at once for all that can be known without the registry. */
export function chooseSchema(plans: Record<Role, SerdePlan | AvroBridgeError>): ChosenSchema {
  const usable = Object.values(plans).filter(
    (plan): plan is SerdePlan => !(plan instanceof AvroBridgeError),
  );
  const text = localText(usable[0]!);
  for (const plan of usable) if (plan.version !== undefined) subjectFor(plan);

  const open = (role: Role): Omit<Opened<never>, "schema"> => {
    const plan = plans[role];
    if (plan instanceof AvroBridgeError) throw plan;
    const settings = { ...plan, role, naming: plan, contract: plan, codec: plan };
    return { plan, client: new SubjectClient(plan.registry, settings) };
  };
  // Both directions get the same version, even if "latest" moves between their first uses.
  let pin: (() => Promise<ConfluentSchema>) | undefined;
  const fetched = async ({
    plan,
    client,
  }: ReturnType<typeof open>): Promise<RuledSchema | undefined> => {
    const { schemaId, version } = plan;
    if (version === undefined) return schemaId === undefined ? undefined : client.getById(schemaId);
    pin ??= once(() => client.findVersion(version));
    return client.withRules(await pin());
  };
  return {
    async forReading() {
      const opened = open("reader");
      if (text === undefined) return { ...opened, schema: await fetched(opened) };
      const { registry, references = [] } = opened.plan;
      if (references.length === 0) return { ...opened, schema: { schema: text } };
      const subject = await opened.client.knownSubject();
      const schema = await registry.resolveReferences(text, { references, subject });
      return { ...opened, schema: { schema } };
    },
    async forWriting() {
      const opened = open("writer");
      const how = opened.plan.autoRegister ? "register" : "lookUp";
      const schema = await (text === undefined
        ? fetched(opened)
        : opened.client.identify(text, how));
      if (schema) return { ...opened, schema };
      throw invalidOption(SERDE, 'to encode, give "schema", "schemaFile", "schemaId" or "version"');
    },
  };
}

function localText(plan: SerdePlan): string | undefined {
  const schema = localSchema(plan);
  if (schema === undefined) return undefined;
  const text = schemaText(schema, plan.limits);
  if (!plan.references?.length) parseSchema(text, plan.limits);
  return text;
}
