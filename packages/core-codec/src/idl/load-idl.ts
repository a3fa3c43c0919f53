import { dirname, resolve } from "node:path";
import { isDeepStrictEqual } from "node:util";
import { guardSchemaDepth } from "../codec/limits";
import { configurationError } from "../errors/avro-bridge-error";
import { stringifyJson } from "../json/stringify-json";
import { isObject } from "../options/check-options";
import { inFile } from "../schema/in-file";
import { collectDefinitions, inlineDefinitions } from "../schema/inline-references";
import {
  definedName,
  isPrimitiveName,
  listSome,
  namespaceOf,
  qualify,
  quote,
  shortName,
} from "../schema/names";
import { readSchemaText } from "../schema/schema-text";
import { readTextFile } from "../text";
import { parseIdl, type TypeFile } from "./parse-idl";
import { idlError } from "./tokens";

type Definition = Record<string, unknown>;
/** Named types, by full name. */
type Library = Map<string, Definition>;

const invalid = (problem: string): Error => configurationError("INVALID_SCHEMA", problem);

/** The JSON text of one type of an IDL file or JSON protocol, with every type that it uses. */
export function loadTypeOf(path: string, kind: "idl" | "protocol", recordName?: string): string {
  const library: Library = new Map();
  const { file, own } = readInto(library, new Set(), path, kind);
  return inFile(path, () => {
    if (recordName === undefined && file.main !== undefined) {
      return stringifyJson(inlineDefinitions(file.main, library, file.namespace));
    }
    const names = own.length > 0 ? own : [...library.keys()];
    const root = recordName === undefined ? outermost(names, library) : named(recordName, library);
    return stringifyJson(inlineDefinitions(root, library));
  });
}

/** The files that an IDL file imports, at any depth. */
export function importedFiles(path: string): string[] {
  const read = new Set<string>();
  guardSchemaDepth(() => readInto(new Map(), read, path, "idl"));
  return [...read].slice(1);
}

/** Adds the types of a file and of its imports. `own` has the names of the file's own. */
function readInto(
  library: Library,
  read: Set<string>,
  path: string,
  kind: string,
): { file: TypeFile; own: string[] } {
  read.add(resolve(path));
  const text = readTextFile(path);
  const file = inFile(path, () => parseFile(text, kind));
  for (const imported of file.imports) {
    const target = resolve(dirname(path), imported.path);
    if (!read.has(target)) readInto(library, read, target, imported.kind);
  }
  const own = new Set<string>();
  for (const type of file.types) {
    for (const [name, definition] of collectDefinitions([inNamespace(type, file.namespace)])) {
      // Imported schemas each stand alone, so two may well define a type that both use.
      const known = library.get(name);
      if (known === undefined) library.set(name, definition);
      else if (!isDeepStrictEqual(outline(known, name), outline(definition, name))) {
        throw invalid(`${path}: ${quote(name)} is defined twice, in different ways`);
      }
      own.add(name);
    }
  }
  return { file, own: [...own] };
}

function parseFile(text: string, kind: string): TypeFile {
  if (kind === "idl") return parseIdl(text);
  if (kind !== "schema" && kind !== "protocol") {
    throw idlError(
      undefined,
      `expected to import a schema, a protocol or idl, found ${quote(kind)}`,
    );
  }
  const { json } = readSchemaText(text, { duplicateKeys: "refuse" });
  // A schema under a protocol's file name is taken for what it is.
  if (kind === "schema" || !isObject(json) || json.type !== undefined) {
    return { namespace: "", types: [json], imports: [], main: json };
  }
  const { protocol, types = [] } = json;
  if (!Array.isArray(types)) throw invalid('expected an array as the protocol\'s "types"');
  const name = definedName(typeof protocol === "string" ? protocol : "", json.namespace, "");
  return { namespace: namespaceOf(name), types, imports: [] };
}

function inNamespace(type: unknown, namespace: string): unknown {
  if (!isObject(type) || namespace === "") return type;
  return { ...type, namespace: type.namespace ?? namespace };
}

/** What two definitions of one type must share: all but docs, and where other types are defined. */
function outline(definition: Definition, name: string): unknown {
  const namespace = namespaceOf(name);
  const typeOf = (json: unknown): unknown => {
    if (typeof json === "string") return isPrimitiveName(json) ? json : qualify(json, namespace);
    if (Array.isArray(json)) return json.map(typeOf);
    if (!isObject(json)) return json;
    if (typeof json.name === "string") return definedName(json.name, json.namespace, namespace);
    if (Object.keys(json).length === 1) return typeOf(json.type);
    return { ...json, doc: null, items: typeOf(json.items), values: typeOf(json.values) };
  };
  const fields = (Array.isArray(definition.fields) ? definition.fields : []).map(
    (field: unknown) => isObject(field) && { ...field, doc: null, type: typeOf(field.type) },
  );
  return { ...definition, name, namespace, doc: null, fields };
}

/** The one type that no other uses. Records come before the types that only messages may need. */
function outermost(names: readonly string[], library: Library): string {
  const used = new Set<string>();
  for (const name of names) {
    const inside = collectDefinitions([inlineDefinitions(name, library)]);
    for (const other of inside.keys()) if (other !== name) used.add(other);
  }
  const unused = names.filter((name) => !used.has(name));
  const records = unused.filter((name) => library.get(name)!.type === "record");
  const candidates = [records, unused, names].find((list) => list.length > 0) ?? [];
  if (candidates.length === 1) return candidates[0]!;
  if (candidates.length === 0) throw invalid("it defines no type");
  throw invalid(
    `any of ${listSome(candidates.map(quote))} could be the schema; give loadSchema a recordName, ` +
      `or write IDL with no protocol and the line "schema ${shortName(candidates[0]!)};"`,
  );
}

function named(wanted: string, library: Library): string {
  if (library.has(wanted)) return wanted;
  const names = [...library.keys()];
  const matches = names.filter((name) => shortName(name) === wanted);
  if (matches.length === 1) return matches[0]!;
  const problem = `expected recordName to be one of ${listSome(names.map(quote))}, found ${quote(wanted)}`;
  throw configurationError("INVALID_OPTION", problem);
}
