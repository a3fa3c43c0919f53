import {
  type AvroType,
  logicalTypeOf,
  type RecordType,
} from "@avro-bridge/core-codec/internal/schema";
import { errorFor, type Step, within } from "@avro-bridge/core-codec/internal/support";
import { isJsonObject } from "./digits";
import { type JsonMapping, mismatch } from "./json-form";
import { logicalReader, type Reader, scalarReader } from "./scalar-readers";
import { unionReader } from "./union-reader";

/**
 * The reverse of the JSON printer. It converts parsed JSON in place, and leaves ranges, symbols
 * and missing or unknown fields to the encoder.
 */
export function createJsonReader(root: AvroType, options: JsonMapping): Reader {
  const records = new Map<RecordType, Reader>();

  function readerOf(type: AvroType): Reader {
    const logical = logicalTypeOf(type, options);
    const own = logical && logicalReader(logical);
    if (own) return own;
    switch (type.kind) {
      case "record":
        return records.get(type) ?? record(type);
      case "union":
        return unionReader(type, readerOf, options);
      case "array":
        return arrayReader(readerOf(type.items));
      case "map": {
        const read = readerOf(type.values);
        return objectReader(
          "an object",
          () => read,
          (key) => ({ key }),
        );
      }
      default:
        return scalarReader(type, options);
    }
  }

  function record(type: RecordType): Reader {
    const fields = new Map<string, Reader>();
    const reader = objectReader(
      `an object for ${type.name}`,
      (name) => fields.get(name),
      (name) => name,
    );
    // Known before its fields are, so that a record can hold itself.
    records.set(type, reader);
    for (const field of type.fields) fields.set(field.name, readerOf(field.type));
    return reader;
  }

  const read = readerOf(root);
  return (json) => {
    try {
      return read(json);
    } catch (error) {
      throw errorFor(error, "read");
    }
  };
}

function arrayReader(readItem: Reader): Reader {
  return (json) => {
    if (!Array.isArray(json)) throw mismatch("an array", json);
    for (let index = 0; index < json.length; index++) {
      try {
        json[index] = readItem(json[index]);
      } catch (error) {
        throw within(error, index);
      }
    }
    return json as unknown[];
  };
}

function objectReader(
  expected: string,
  readerFor: (key: string) => Reader | undefined,
  step: (key: string) => Step,
): Reader {
  return (json) => {
    if (!isJsonObject(json)) throw mismatch(expected, json);
    for (const key of Object.keys(json)) {
      const read = readerFor(key);
      try {
        // The key is the object's own, so even `__proto__` is assigned like any other.
        if (read !== undefined) json[key] = read(json[key]);
      } catch (error) {
        throw within(error, step(key));
      }
    }
    return json;
  };
}
