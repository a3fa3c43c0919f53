import { inlineReferences, type Json, parseSchema } from "@avro-bridge/core-codec/internal/schema";
import {
  isObject,
  parseJson,
  stringifyJson,
  stripComments,
} from "@avro-bridge/core-codec/internal/support";
import { invalidSchema } from "../refusal";
import { inJavaLayout, type Layout } from "./java-layout";

/** Checks an Avro schema, and gives the text to store, with and without its references inlined. */
export function reprintAvro(
  text: string,
  dependencies: readonly string[],
  normalize: boolean,
): { schema: string; resolved: string } {
  const layout: Layout = {
    names: new Set(),
    properties: normalize ? normalProperties : (given) => given,
    sortAliases: normalize,
  };
  const json = parseJson(stripComments(text));
  // Our parser would look inside a saved reply or a quoted schema, which no server does.
  if (typeof json === "string" ? /^\s*[{["]/.test(json) : isObject(json) && !("type" in json)) {
    throw invalidSchema('expected a type name, a union or an object with a "type"');
  }
  const whole = parseSchema(inlineReferences(text, dependencies));
  // This comes first, because it teaches the layout the names that the references define.
  const resolved = stringifyJson(inJavaLayout(parseJson(whole.text), layout));
  if (dependencies.length === 0) return { schema: resolved, resolved };
  return { schema: stringifyJson(inJavaLayout(json, layout)), resolved };
}

/** The logical type and its parameters, then the rest by name. */
function normalProperties(given: Record<string, Json>): Record<string, Json> {
  const leading = ["logicalType", "precision", "scale"].filter(
    (key) => "logicalType" in given && key in given,
  );
  return { ...Object.fromEntries(leading.map((key) => [key, null])), ...sortKeys(given) };
}

function sortKeys<T extends Json>(value: T): T {
  if (Array.isArray(value)) return value.map(sortKeys) as T;
  if (!isObject(value)) return value;
  const entries = Object.entries(value as Record<string, Json>).sort(([a], [b]) =>
    a < b ? -1 : 1,
  );
  return Object.fromEntries(entries.map(([key, each]) => [key, sortKeys(each)])) as T;
}
