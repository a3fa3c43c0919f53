import { fingerprint64, type SchemaId } from "@avro-bridge/core-codec";
import { dataError } from "@avro-bridge/core-codec/internal/support";
import { fetchWriterSchema } from "../registry/blocking-registry";
import type { RegistrySpec } from "../registry/registry-spec";

/** Where a worker gets the schema that a payload was written with. */
export type WriterSchemas =
  | { readonly from: "registry"; readonly registry: RegistrySpec }
  /** One schema, whatever id the payload has. */
  | { readonly from: "options"; readonly schema: string }
  /** Single-object encoding, where the id is the schema's fingerprint. */
  | { readonly from: "fingerprints"; readonly schemas: readonly string[] };

export function writerSchemaSource(
  writers: WriterSchemas,
  registryCalls: { count: number },
): (id: SchemaId) => string {
  return (id) => {
    if (writers.from === "options") return writers.schema;
    if (writers.from === "fingerprints") return withFingerprint(writers.schemas, id);
    registryCalls.count++;
    return fetchWriterSchema(writers.registry, id);
  };
}

function withFingerprint(schemas: readonly string[], id: SchemaId): string {
  const schema = schemas.find((text) => String(fingerprint64(text)) === id);
  if (schema !== undefined) return schema;
  throw dataError(
    "UNKNOWN_SCHEMA_ID",
    `the payload was written with the schema of fingerprint ${id}; give that schema as "writerSchema"`,
  );
}
