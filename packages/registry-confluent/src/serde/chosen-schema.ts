import { AvroBridgeError } from "@avro-bridge/core-codec";
import { localSchema, parseSchema, schemaText } from "@avro-bridge/core-codec/internal/schema";
import { amendError, invalidOption } from "@avro-bridge/core-codec/internal/support";
import type { ConfluentSchema } from "../client/types";
import { knownSubject, subjectFor } from "../subjects/subject-options";
import { SERDE, type SerdePlan } from "./serde-options";

/** A serde's schema, as each direction needs it. The registry is asked on first use. */
export interface ChosenSchema {
  /** `undefined` if each message is read by its own. Reading never registers. */
  forReading(): Promise<string | undefined>;
  forWriting(): Promise<ConfluentSchema>;
}

/** Throws at once for all that can be known without the registry. */
export function chooseSchema(plan: SerdePlan): ChosenSchema {
  const { registry, schemaId, version } = plan;
  const schema = localSchema(plan);
  if (schema !== undefined) return givenSchema(plan, schemaText(schema, plan.limits));
  if (version !== undefined) {
    const subject = subjectFor(plan);
    return fetchedSchema(() => registry.getByVersion(subject, version));
  }
  if (schemaId !== undefined) {
    return fetchedSchema(() =>
      registry.getById(schemaId, { subject: knownSubject(plan) }).catch((error: unknown) => {
        // This id comes from the options, so no message is to blame.
        const misfiled = error instanceof AvroBridgeError && error.family === "data";
        throw misfiled ? amendError(error, { family: "configuration" }) : error;
      }),
    );
  }
  return {
    forReading: () => Promise.resolve(undefined),
    forWriting: () =>
      Promise.reject(
        invalidOption(SERDE, 'to encode, give "schema", "schemaFile", "schemaId" or "version"'),
      ),
  };
}

function givenSchema(plan: SerdePlan, text: string): ChosenSchema {
  const { registry, references = [], normalize, autoRegister } = plan;
  if (references.length === 0) parseSchema(text, plan.limits);
  return {
    forReading: async () =>
      references.length === 0
        ? text
        : registry.resolveReferences(text, { references, subject: knownSubject(plan) }),
    forWriting: async () =>
      registry[autoRegister ? "register" : "lookUp"](subjectFor(plan, text), text, {
        references,
        normalize,
      }),
  };
}

/** Both directions get the same version, even if "latest" moves between their first uses. */
function fetchedSchema(fetch: () => Promise<ConfluentSchema>): ChosenSchema {
  const pinned = once(fetch);
  return { forReading: async () => (await pinned()).schema, forWriting: pinned };
}

/** Shares one result among all callers. A failure is not kept, so the next call tries again. */
export function once<T>(load: () => Promise<T>): () => Promise<T> {
  let result: Promise<T> | undefined;
  return () =>
    (result ??= load().catch((error: unknown) => {
      result = undefined;
      throw error;
    }));
}
