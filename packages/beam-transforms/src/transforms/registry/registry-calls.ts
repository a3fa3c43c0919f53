// Runs on the I/O thread, where the clients and their caches outlive bundles and transforms.
import { cachedByJson } from "@avro-bridge/beam-runtime/internal";
import type { RegisteredSchema, SchemaId, SchemaRegistry } from "@avro-bridge/core-codec";
import { AzureRegistry } from "@avro-bridge/registry-azure";
import { ConfluentRegistry } from "@avro-bridge/registry-confluent";
import { knownSubject, subjectFor } from "@avro-bridge/registry-confluent/internal";
import type { AzureSpec, ConfluentSpec, RegistrySpec } from "./registry-spec";
import { azureSubject } from "./subjects";

/** Newer Confluent servers give each schema a GUID beside its id. */
export type FoundSchema = RegisteredSchema & { readonly guid?: string };

const confluent = cachedByJson((config: ConfluentSpec["config"]) => new ConfluentRegistry(config));
const azure = cachedByJson((config: AzureSpec["config"]) => new AzureRegistry(config));

export function getById(spec: RegistrySpec, id: SchemaId): Promise<FoundSchema> {
  if (spec.kind === "azure") return azure(spec.config).getById(id);
  // Ids are counted per context, and the subject tells the server which one.
  return confluent(spec.config).getById(id, { subject: knownSubject(spec.naming) });
}

export function getVersion(spec: RegistrySpec, version: number | "latest"): Promise<FoundSchema> {
  const from = <Subject>(
    registry: SchemaRegistry<Subject>,
    subject: Subject,
  ): Promise<FoundSchema> =>
    version === "latest" ? registry.getLatest(subject) : registry.getByVersion(subject, version);
  return spec.kind === "azure"
    ? from(azure(spec.config), azureSubject(spec))
    : from(confluent(spec.config), subjectFor(spec.naming));
}

export function identify(
  spec: RegistrySpec,
  schema: string,
  how: "lookUp" | "register",
): Promise<FoundSchema> {
  if (spec.kind === "azure") return azure(spec.config)[how](azureSubject(spec, schema), schema);
  const { references, normalize } = spec;
  return confluent(spec.config)[how](subjectFor(spec.naming, schema), schema, {
    references,
    normalize,
  });
}
