import type { AvroType, LogicalType } from "../schema/model";
import type { AnnotatedType, Conversion, Converter, Converters } from "./converters";
import { entryNamed, LOGICAL_TYPES, type LogicalEntry } from "./table";

/** The options that decide which JavaScript value an Avro value becomes. */
export interface ValueMapping {
  readonly longs?: "bigint" | "number";
  readonly logicalTypes?: boolean;
  readonly connectTypes?: boolean;
  readonly converters?: Converters;
}

/** The mapping among some options, with its defaults filled in. */
export function mappingOf(options: ValueMapping): ValueMapping {
  const { longs = "bigint", logicalTypes = true, connectTypes = false, converters } = options;
  return { longs, logicalTypes, connectTypes, converters: converters && { ...converters } };
}

/** The logical type that applies to a type's values, before any converter. */
export function logicalTypeOf(type: AvroType, mapping: ValueMapping = {}): LogicalType | undefined {
  if (mapping.logicalTypes === false || chosenConverter(type, mapping)?.[1] === false) return;
  return declaredType(type, mapping);
}

/** The table's entry for the logical type that applies. */
export function logicalEntryOf(type: AvroType, mapping?: ValueMapping): LogicalEntry | undefined {
  const logical = logicalTypeOf(type, mapping);
  return logical && LOGICAL_TYPES[logical.name];
}

/** The user's converter for a type's values. */
export function conversionOf(type: AvroType, mapping: ValueMapping = {}): Conversion | undefined {
  const [name, converter] = chosenConverter(type, mapping) ?? [];
  if (name === undefined || !converter || type.kind === "union") return undefined;
  const annotated: Record<string, unknown> = { ...type.attributes };
  const logical = declaredType(type, mapping);
  if (logical) annotated.logicalType = logical.name;
  if (logical?.name === "decimal") {
    annotated.scale = logical.scale;
    annotated.precision = Number.isFinite(logical.precision) ? logical.precision : undefined;
  }
  return { name, converter, type: Object.freeze(annotated) as AnnotatedType };
}

function declaredType(type: AvroType, { connectTypes }: ValueMapping): LogicalType | undefined {
  if (type.kind === "union") return undefined;
  return type.logical ?? (connectTypes ? type.connect : undefined);
}

function chosenConverter(
  type: AvroType,
  mapping: ValueMapping,
): [name: string, converter: Converter | false] | undefined {
  const { converters } = mapping;
  if (!converters || type.kind === "union" || type.kind === "null" || !type.attributes) return;
  const { logicalType, "connect.name": connectName } = type.attributes;
  // An invalid decimal gives bytes, which a converter of decimals would misread.
  const ownName = entryNamed(logicalType) ? undefined : logicalType;
  for (const name of [connectName, ownName, declaredType(type, mapping)?.name]) {
    if (typeof name !== "string" || !Object.hasOwn(converters, name)) continue;
    const converter = converters[name];
    if (converter !== undefined) return [name, converter];
  }
  return undefined;
}
