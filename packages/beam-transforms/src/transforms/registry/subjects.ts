import { parseSchema } from "@avro-bridge/core-codec/internal/schema";
import { invalidOption } from "@avro-bridge/core-codec/internal/support";
import type { AzureSubject } from "@avro-bridge/registry-azure";
import { subjectFor } from "@avro-bridge/registry-confluent/internal";
import type { AzureSpec, RegistrySpec } from "./registry-spec";

const OWNER = "Azure registry";

export function azureSubject({ group, name }: AzureSpec, schema?: string): AzureSubject {
  if (group === undefined)
    throw invalidOption(
      OWNER,
      'the option "group" is required, unless "schemaId" chooses the schema',
    );
  if (name !== undefined) return { group, name };
  const root = schema === undefined ? undefined : parseSchema(schema).root;
  if (root !== undefined && "name" in root) return { group, name: root.name };
  throw invalidOption(
    OWNER,
    'the option "name" is required, as there is no record to take the name from',
  );
}

/** Throws if the options do not say where the schema is, or is to go. */
export function checkSubject(spec: RegistrySpec, schema?: string): void {
  if (spec.kind === "azure") azureSubject(spec, schema);
  else subjectFor(spec.naming, schema);
}

export const hasReferences = (spec: RegistrySpec | undefined): boolean =>
  spec?.kind === "confluent" && Boolean(spec.references?.length);

/** Whether each record type has a subject of its own. */
export function namesSubjectsByRecord(spec: RegistrySpec): boolean {
  if (spec.kind === "azure") return spec.name === undefined;
  const { subject, strategy = "topic", recordName } = spec.naming;
  return subject === undefined && recordName === undefined && strategy !== "topic";
}
