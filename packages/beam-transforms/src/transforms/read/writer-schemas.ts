import { fingerprint64, type SchemaId } from "@avro-bridge/core-codec";
import type { ReaderSchema, WriterSchema } from "@avro-bridge/core-codec/internal/codec";
import { dataError } from "@avro-bridge/core-codec/internal/support";
import type { BlockingRegistry } from "../registry/blocking-registry";

/** Where a worker gets the schema that a payload was written with. */
export type WriterSchemas =
  | { readonly from: "registry"; readonly reader?: ReaderSchema }
  /** One schema, whatever id the payload has. */
  | { readonly from: "options"; readonly schema: WriterSchema }
  /** Single-object encoding, where the id is the schema's fingerprint. */
  | { readonly from: "fingerprints"; readonly schemas: readonly Fingerprinted[] };

interface Fingerprinted extends WriterSchema {
  /** The schema that the payload names, where a migration gives a body of another. */
  readonly written?: string;
}

export function writerSchemaSource(
  writers: WriterSchemas,
  registry: BlockingRegistry | undefined,
  registryCalls: { count: number },
): (id: SchemaId) => WriterSchema {
  return (id) => {
    if (writers.from === "options") return writers.schema;
    if (writers.from === "fingerprints") return withFingerprint(writers.schemas, id);
    registryCalls.count++;
    return registry!.getWriter(id, writers.reader);
  };
}

function withFingerprint(schemas: readonly Fingerprinted[], id: SchemaId): WriterSchema {
  const found = schemas.find(
    ({ schema, written = schema }) => String(fingerprint64(written)) === id,
  );
  if (found !== undefined) return found;
  throw dataError(
    "UNKNOWN_SCHEMA_ID",
    `the payload was written with the schema of fingerprint ${id}; give that schema as "writerSchema"`,
  );
}
