import type { AvroType, Field, NamedType } from "@avro-bridge/core-codec/internal/schema";

/** The records, enums and fixed types of a schema, in the order of their definitions. */
export function namedTypesOf(root: AvroType): NamedType[] {
  const found = new Set<NamedType>();
  const pending = [root];
  for (let type = pending.pop(); type !== undefined; type = pending.pop()) {
    if (type.kind === "array") pending.push(type.items);
    else if (type.kind === "map") pending.push(type.values);
    else if (type.kind === "union") pending.push(...type.branches.toReversed());
    else if ("name" in type && !found.has(type)) {
      found.add(type);
      if (type.kind !== "record") continue;
      for (const field of type.fields.toReversed()) pending.push(field.type);
    }
  }
  return [...found];
}

/** The fields of all the records of a schema. */
export const fieldsOf = (root: AvroType): Field[] =>
  namedTypesOf(root).flatMap((type) => (type.kind === "record" ? type.fields : []));
