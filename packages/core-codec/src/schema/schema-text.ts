import { AvroBridgeError, configurationError } from "../errors/avro-bridge-error";
import { kindOf } from "../errors/kind-of";
import { type JsonOptions, parseJson } from "../json/parse-json";
import { stringifyJson } from "../json/stringify-json";
import { stripComments } from "../json/strip-comments";
import { isObject } from "../options/check-options";
import { isRecordLike } from "../values/objects";
import { isAvscType, schemaOfAvscType } from "./avsc-type";
import type { Json } from "./model";
import { isPrimitiveName, quote } from "./names";

/** The text of a schema in any form that the API takes. */
export function textOf(schema: unknown): string {
  if (typeof schema === "string") return schema;
  if (isAvscType(schema)) return stringifyJson(schemaOfAvscType(schema));
  if (Array.isArray(schema) || isRecordLike(schema)) {
    return asSchemaError(() => stringifyJson(schema));
  }
  throw configurationError(
    "INVALID_SCHEMA",
    `expected a schema as JSON text, a JSON value or an avsc.Type, found ${kindOf(schema)}`,
  );
}

/** Finds the schema in text as people save it: with a BOM, with comments, or in a registry's reply. */
export function readSchemaText(given: string, options?: JsonOptions): { text: string; json: Json } {
  const text = stripComments(given.replace(/^\uFEFF/, ""));
  const bare = text.trim();
  if (isPrimitiveName(bare)) return { text: `"${bare}"`, json: bare };
  const help = /^[^{["]{0,1000}\.(avsc|avdl|avpr|json)$/i.test(bare)
    ? "; to read a schema from a file, use loadSchema"
    : "";
  const json = asSchemaError(() => parseJson(text, options), help);
  const inner = quotedSchema(json);
  return inner === undefined ? { text, json } : readSchemaText(inner, options);
}

/** The schema text inside a registry's reply, or inside a JSON string. */
function quotedSchema(json: Json): string | undefined {
  if (typeof json === "string") return /^\s*[{["]/.test(json) ? json : undefined;
  if (!isObject(json) || json.type !== undefined || json.schema === undefined) return undefined;
  const { schema, schemaType } = json;
  if (typeof schemaType === "string" && schemaType.toUpperCase() !== "AVRO") {
    const found = `one of type ${quote(schemaType)}`;
    throw configurationError("NOT_AVRO", `expected an Avro schema, found ${found}`);
  }
  return typeof schema === "string" ? schema : stringifyJson(schema);
}

function asSchemaError<T>(read: () => T, help = ""): T {
  try {
    return read();
  } catch (thrown) {
    if (!(thrown instanceof AvroBridgeError) || thrown.code === "LIMIT_EXCEEDED") throw thrown;
    throw configurationError("INVALID_SCHEMA", `invalid schema: ${thrown.message}${help}`);
  }
}
