import type { PCollection } from "apache-beam";
import { Schema } from "apache-beam/proto/schema";

export { AtomicType, type FieldType, Schema as BeamSchema } from "apache-beam/proto/schema";

/** The schema of a collection whose coder is Beam's row coder. */
export function rowSchemaOf(input: PCollection<unknown>): Schema | undefined {
  const { context } = input.pipeline;
  const spec = context.components.coders[context.getPCollectionCoderId(input)]?.spec;
  return spec?.urn === "beam:coder:row:v1" ? Schema.fromBinary(spec.payload) : undefined;
}
