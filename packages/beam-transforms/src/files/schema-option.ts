import type { Limits, SchemaSources } from "@avro-bridge/core-codec";
import {
  chosenSource,
  localSchema,
  parseSchema,
  schemaSourceRules,
} from "@avro-bridge/core-codec/internal/schema";

export const schemaRules = {
  schema: schemaSourceRules.schema,
  schemaFile: schemaSourceRules.schemaFile,
};

/** The text of the schema that the options give, if they give one. */
export function schemaTextOf(
  owner: string,
  options: SchemaSources & { limits?: Limits },
): string | undefined {
  const schema = chosenSource(owner, options) && localSchema(options);
  return schema === undefined ? undefined : parseSchema(schema, options.limits).text;
}
