import {
  AtomicType,
  type BeamSchema,
  type FieldType,
  rowSchemaOf,
} from "@avro-bridge/beam-runtime/internal";
import type { InferenceOptions } from "@avro-bridge/core-codec";
import { AVRO_NAME, type Json, recordNameRule } from "@avro-bridge/core-codec/internal/schema";
import { checkOptions } from "@avro-bridge/core-codec/internal/support";
import type { PCollection } from "apache-beam";
import { childPath, MILLIS_INSTANT, unsupportedType } from "./shared";

const AVRO_TYPES: Partial<Record<AtomicType, string>> = {
  [AtomicType.BOOLEAN]: "boolean",
  [AtomicType.BYTE]: "int",
  [AtomicType.INT16]: "int",
  [AtomicType.INT32]: "int",
  [AtomicType.INT64]: "long",
  [AtomicType.FLOAT]: "float",
  [AtomicType.DOUBLE]: "double",
  [AtomicType.BYTES]: "bytes",
  [AtomicType.STRING]: "string",
};

/** Logical types whose values are those of their representation. */
const TRANSPARENT_TYPE = /^beam:logical_type:(fixed|var)_(bytes|char):v1$/;

interface Place {
  readonly path: string;
  /** The full name for a record found here. */
  readonly name: string;
  readonly namesInUse: Set<string>;
}

/**
 * The Avro schema, as JSON text, for rows of a Beam schema. A nullable field becomes optional.
 * A type that Avro cannot hold is an `UNSUPPORTED_TYPE` error that names the field.
 */
export function beamToAvroSchema(schema: BeamSchema, options: InferenceOptions = {}): string {
  checkOptions("beamToAvroSchema", options, { recordName: recordNameRule });
  return JSON.stringify(recordOf(schema, topOf(options.recordName)));
}

/** The schema of a collection's rows, or of one field of them, if the collection has one. */
export function avroSchemaOfRows(
  input: PCollection<unknown>,
  field: string | undefined,
  recordName: string | undefined,
): string | undefined {
  const schema = rowSchemaOf(input);
  if (schema === undefined) return undefined;
  if (field === undefined) return beamToAvroSchema(schema, { recordName });
  const type = schema.fields.find(({ name }) => name === field)?.type;
  // A null there is a tombstone, not a value of the schema.
  return type && JSON.stringify(presentTypeOf(type, { ...topOf(recordName), path: field }));
}

const topOf = (name = "Record"): Place => ({ path: "", name, namesInUse: new Set() });

function recordOf(schema: BeamSchema, place: Place): Json {
  let { name } = place;
  while (place.namesInUse.has(name)) name += "_";
  place.namesInUse.add(name);
  const fields = schema.fields.map((field) => {
    const path = childPath(place.path, field.name);
    if (!AVRO_NAME.test(field.name))
      throw unsupportedType(path, "an Avro name has only letters, digits and _");
    return {
      name: field.name,
      type: typeOf(field.type, { ...place, path, name: `${name}_${field.name}` }),
      ...(field.description && { doc: field.description }),
      ...(field.type?.nullable && { default: null }),
    };
  });
  return { type: "record", name, fields };
}

function typeOf(type: FieldType | undefined, place: Place): Json {
  return type?.nullable ? ["null", presentTypeOf(type, place)] : presentTypeOf(type, place);
}

function presentTypeOf(type: FieldType | undefined, place: Place): Json {
  const info = type?.typeInfo;
  const inside = (step: string): Place => ({ ...place, path: place.path + step });
  switch (info?.oneofKind) {
    case "atomicType":
      return AVRO_TYPES[info.atomicType] ?? refuse(place, "it has no type");
    case "arrayType":
      return { type: "array", items: typeOf(info.arrayType.elementType, inside("[]")) };
    case "iterableType":
      return { type: "array", items: typeOf(info.iterableType.elementType, inside("[]")) };
    case "mapType":
      if (presentTypeOf(info.mapType.keyType, place) !== "string")
        refuse(place, "the keys of an Avro map are strings");
      return { type: "map", values: typeOf(info.mapType.valueType, inside(".*")) };
    case "rowType":
      return info.rowType.schema
        ? recordOf(info.rowType.schema, place)
        : refuse(place, "its row has no schema");
    case "logicalType": {
      const { urn, representation } = info.logicalType;
      if (urn === MILLIS_INSTANT) return { type: "long", logicalType: "timestamp-millis" };
      return TRANSPARENT_TYPE.test(urn)
        ? presentTypeOf(representation, place)
        : refuse(place, `Avro has no type for ${urn}`);
    }
    default:
      return refuse(place, "it has no type");
  }
}

function refuse({ path }: Place, problem: string): never {
  throw unsupportedType(path, problem);
}
