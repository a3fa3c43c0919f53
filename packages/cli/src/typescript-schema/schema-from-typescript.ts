import { defaultBytes, parseSchema, type AvroType } from "@avro-bridge/core-codec/internal/schema";
import {
  configurationError,
  didYouMean,
  stringifyJson,
} from "@avro-bridge/core-codec/internal/support";
import ts from "typescript";
import { namedTypesOf } from "../schemas/named-types";
import { at, usageError } from "../terminal/failure";
import { tell } from "../terminal/output";
import { loadProgram } from "./load-program";
import { TypeConverter } from "./type-converter";
import { resolveImport } from "./written-type";

export interface TypeChoice {
  /** The export to convert; needed if there are several. */
  readonly type?: string;
  /** The root's name in the schema, if not its name in TypeScript. */
  readonly name?: string;
  readonly namespace?: string;
}

/** The Avro schema of an interface, class or type alias that a TypeScript file exports. */
export function schemaFromTypeScript(file: string, choice: TypeChoice): string {
  const { checker, source } = loadProgram(file);
  const module = checker.getSymbolAtLocation(source);
  const exported = new Map<string, ts.Symbol>();
  for (const symbol of module ? checker.getExportsOfModule(module) : []) {
    const target = resolveImport(symbol, checker);
    if (target.flags & ts.SymbolFlags.Type) exported.set(exportName(symbol, target), target);
  }
  const name = choose(file, exported, choice.type);
  const converter = new TypeConverter(checker, choice.namespace, (text) => tell(`note: ${text}`));
  const json = converter.convertDeclared(exported.get(name)!, choice.name ?? name);
  return at(file, () => {
    const { text, root } = parseSchema(stringifyJson(json));
    checkDefaults(root);
    return text;
  });
}

/** Parsing lets a bad default pass, but a registry or a later reader would not. */
function checkDefaults(root: AvroType): void {
  for (const type of namedTypesOf(root)) {
    for (const field of type.kind === "record" ? type.fields : []) {
      if (field.default === undefined || defaultBytes(field) !== undefined) continue;
      const problem = "its @avroDefault tag does not hold a value of its Avro type";
      throw configurationError("INVALID_SCHEMA", `${type.name}.${field.name}: ${problem}`);
    }
  }
}

function exportName(symbol: ts.Symbol, target: ts.Symbol): string {
  const declaration = target.declarations?.[0];
  if (symbol.name !== "default" || declaration === undefined) return symbol.name;
  return ts.getNameOfDeclaration(declaration)?.getText() ?? symbol.name;
}

function choose(file: string, exported: Map<string, ts.Symbol>, wanted?: string): string {
  const names = [...exported.keys()];
  if (names.length === 0) throw usageError(`${file} exports no interface, class or type`);
  const list = `it exports ${names.join(", ")}`;
  if (wanted !== undefined) {
    if (exported.has(wanted)) return wanted;
    const help = didYouMean(wanted, names) || `; ${list}`;
    throw usageError(`${file} exports no type ${JSON.stringify(wanted)}${help}`);
  }
  const objects = names.filter(
    (name) => exported.get(name)!.flags & (ts.SymbolFlags.Interface | ts.SymbolFlags.Class),
  );
  const candidates = objects.length > 0 ? objects : names;
  if (candidates.length === 1) return candidates[0]!;
  throw usageError(`choose a type of ${file} with --type; ${list}`);
}
