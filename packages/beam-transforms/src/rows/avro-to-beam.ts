import { createHash } from "node:crypto";
import { AtomicType, BeamSchema, type FieldType } from "@avro-bridge/beam-runtime/internal";
import type { Schema } from "@avro-bridge/core-codec";
import {
  type AvroType,
  parseSchema,
  type RecordType,
  valueKind,
} from "@avro-bridge/core-codec/internal/schema";
import { childPath, MILLIS_INSTANT, unsupportedType } from "./shared";

const ATOMIC_TYPES = {
  boolean: AtomicType.BOOLEAN,
  int: AtomicType.INT32,
  long: AtomicType.INT64,
  float: AtomicType.FLOAT,
  double: AtomicType.DOUBLE,
  bytes: AtomicType.BYTES,
  fixed: AtomicType.BYTES,
  string: AtomicType.STRING,
  enum: AtomicType.STRING,
};

const DURATION: RecordType = {
  kind: "record",
  name: "duration",
  aliases: [],
  fields: ["months", "days", "millis"].map((name) => ({
    name,
    type: { kind: "long" },
    aliases: [],
  })),
};

/**
 * The Beam row schema of the values that an Avro record decodes to: a decimal, date, uuid or enum
 * is a string there too. A union of several types or a recursive record, which rows cannot hold,
 * is an `UNSUPPORTED_TYPE` error that names the field.
 */
export function avroToBeamSchema(schema: Schema): BeamSchema {
  const { root } = parseSchema(schema);
  if (root.kind !== "record")
    throw unsupportedType("", `a Beam row needs a record, found ${root.kind}`);
  return rowOf(root, "", []);
}

function rowOf(record: RecordType, path: string, enclosing: readonly RecordType[]): BeamSchema {
  if (enclosing.includes(record))
    throw unsupportedType(path, `${record.name} is recursive, and a Beam row cannot be`);
  const row = BeamSchema.create({
    fields: record.fields.map(({ name, doc = "", type }, index) => ({
      name,
      description: doc,
      type: fieldTypeOf(type, childPath(path, name), [...enclosing, record]),
      id: index,
      encodingPosition: index,
      options: [],
    })),
  });
  // Runners take schemas with one id for one schema, and Java wants it to be a UUID.
  const hash = createHash("sha256").update(BeamSchema.toBinary(row)).digest("hex");
  return { ...row, id: hash.replace(/^(.{8})(.{4})(.{4})(.{4})(.{12}).*/, "$1-$2-$3-$4-$5") };
}

function fieldTypeOf(type: AvroType, path: string, enclosing: readonly RecordType[]): FieldType {
  const branches = type.kind === "union" ? type.branches : [type];
  const [only, ...others] = branches.filter(({ kind }) => kind !== "null");
  if (only === undefined) throw unsupportedType(path, "a Beam row has no type that is always null");
  if (others.length > 0)
    throw unsupportedType(path, "a Beam row holds no union, other than of null and one type");
  return { nullable: branches.length > 1, typeInfo: typeInfoOf(only, path, enclosing) };
}

const atomic = (atomicType: AtomicType): FieldType["typeInfo"] => ({
  oneofKind: "atomicType",
  atomicType,
});
const required = (atomicType: AtomicType): FieldType => ({
  nullable: false,
  typeInfo: atomic(atomicType),
});

function typeInfoOf(
  type: AvroType,
  path: string,
  enclosing: readonly RecordType[],
): FieldType["typeInfo"] {
  switch (type.kind) {
    case "record":
      return { oneofKind: "rowType", rowType: { schema: rowOf(type, path, enclosing) } };
    case "array":
      return {
        oneofKind: "arrayType",
        arrayType: { elementType: fieldTypeOf(type.items, `${path}[]`, enclosing) },
      };
    case "map": {
      const valueType = fieldTypeOf(type.values, `${path}.*`, enclosing);
      return { oneofKind: "mapType", mapType: { keyType: required(AtomicType.STRING), valueType } };
    }
  }
  switch (valueKind(type)) {
    case "string":
      return atomic(AtomicType.STRING);
    case "object":
      return typeInfoOf(DURATION, path, enclosing);
    case "date": {
      const logicalType = {
        urn: MILLIS_INSTANT,
        payload: new Uint8Array(),
        representation: required(AtomicType.INT64),
      };
      return { oneofKind: "logicalType", logicalType };
    }
    default:
      return atomic(ATOMIC_TYPES[type.kind as keyof typeof ATOMIC_TYPES]);
  }
}
