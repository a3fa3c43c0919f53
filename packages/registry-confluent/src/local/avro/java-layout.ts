import {
  definedName,
  isPrimitiveName,
  type Json,
  namespaceOf,
  qualify,
  shortName,
} from "@avro-bridge/core-codec/internal/schema";
import { isObject } from "@avro-bridge/core-codec/internal/support";

type JsonObject = Record<string, Json>;

export interface Layout {
  /** The full names that are defined; each definition met is added. */
  readonly names: Set<string>;
  /** Chooses and orders the properties that Avro itself does not define. */
  readonly properties: (given: JsonObject) => JsonObject;
  readonly sortAliases?: boolean;
}

/**
 * Rewrites a valid schema as Java's Avro prints it: attributes in a fixed order, and names as
 * short as their namespace allows. The registry compares schemas in this form.
 */
export function inJavaLayout(schema: Json, layout: Layout, namespace = ""): Json {
  const inner = (child: Json | undefined): Json => inJavaLayout(child ?? null, layout, namespace);
  if (Array.isArray(schema)) return schema.map(inner);
  if (typeof schema === "string") return useOfName(schema, layout, namespace);
  if (!isObject(schema)) return schema;

  const { type, ...rest } = schema;
  if (type === "record" || type === "error" || type === "enum" || type === "fixed") {
    return namedType(schema, layout, namespace);
  }
  if (type === "array" || type === "map") {
    const key = type === "array" ? "items" : "values";
    const { [key]: child, ...others } = rest;
    return { type, [key]: inner(child), ...layout.properties(others) };
  }
  const properties = layout.properties(rest);
  const isName = typeof type === "string" && !isPrimitiveName(type);
  return isName || Object.keys(properties).length === 0
    ? inner(type)
    : { type: inner(type), ...properties };
}

function useOfName(name: string, { names }: Layout, namespace: string): string {
  if (isPrimitiveName(name)) return name;
  const inNamespace = qualify(name, namespace);
  return names.has(inNamespace) ? relativeName(inNamespace, namespace) : name;
}

function namedType(schema: JsonObject, layout: Layout, enclosing: string): Json {
  const { type, name, namespace: given, doc, aliases, ...rest } = schema;
  const full = definedName(name as string, given, enclosing);
  const namespace = namespaceOf(full);
  layout.names.add(full);

  const bodyKeys =
    type === "enum" ? ["symbols", "default"] : [type === "fixed" ? "size" : "fields"];
  const body = Object.fromEntries(bodyKeys.map((key) => [key, rest[key]]));
  for (const key of bodyKeys) delete rest[key];
  if (Array.isArray(body.fields)) {
    body.fields = body.fields.map((each) => field(each as JsonObject, layout, namespace));
  }
  return present({
    type,
    name: shortName(full),
    namespace: namespace === enclosing ? undefined : namespace,
    doc: doc ?? undefined,
    ...body,
    ...layout.properties(rest),
    aliases: aliasList(aliases, layout, (alias) =>
      relativeName(qualify(alias, namespace), namespace),
    ),
  });
}

function field(given: JsonObject, layout: Layout, namespace: string): Json {
  const { name, type, doc, default: defaultValue, order, aliases, ...rest } = given;
  const direction = typeof order === "string" ? order.toLowerCase() : "ascending";
  return present({
    name,
    type: inJavaLayout(type ?? null, layout, namespace),
    doc: doc ?? undefined,
    default: defaultValue,
    order: direction === "ascending" ? undefined : direction,
    aliases: aliasList(aliases, layout, (alias) => alias),
    ...layout.properties(rest),
  });
}

function aliasList(
  aliases: Json | undefined,
  { sortAliases }: Layout,
  spell: (alias: string) => string,
): Json | undefined {
  if (!Array.isArray(aliases) || aliases.length === 0) return undefined;
  const distinct = [...new Set(aliases.filter((alias) => typeof alias === "string").map(spell))];
  return sortAliases ? distinct.sort() : distinct;
}

function relativeName(name: string, namespace: string): string {
  if (namespaceOf(name) !== namespace) return name.includes(".") ? name : `.${name}`;
  return isPrimitiveName(shortName(name)) ? name : shortName(name);
}

const present = (object: Record<string, Json | undefined>): JsonObject =>
  Object.fromEntries(
    Object.entries(object).filter((entry): entry is [string, Json] => entry[1] !== undefined),
  );
