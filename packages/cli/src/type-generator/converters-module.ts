import { dirname, relative, resolve, sep } from "node:path";
import type { Converters } from "@avro-bridge/core-codec";
import ts from "typescript";
import { usageError } from "../terminal/failure";
import { loadProgram, projectOptions } from "../typescript-schema/load-program";
import { resolveImport } from "../typescript-schema/written-type";

/** What generated types need to know of the user's converters. */
export interface ConvertersModule {
  /** Stand-ins that have the same names and functions, and are never called. */
  readonly converters: Converters;
  readonly exportName: "converters" | "default";
  /** How the generated file imports it. */
  readonly specifier: string;
}

/** Reads the types of a module that exports converters. None of its code runs. */
export function readConvertersModule(file: string, generatedFile: string): ConvertersModule {
  const { checker, source } = loadProgram(file, { allowJs: true });
  // The compiler's API gives no symbol for a CommonJS file, though the file has one.
  const module = checker.getSymbolAtLocation(source) ?? (source as { symbol?: ts.Symbol }).symbol;
  const assigned = module?.exports?.get(ts.InternalSymbolName.ExportEquals) ?? module;
  const exports = assigned ? checker.getTypeOfSymbol(assigned).getProperties() : [];
  const exported =
    exports.find(({ name }) => name === "converters") ??
    exports.find(({ name }) => name === "default");
  if (exported === undefined) {
    throw usageError(`${file} must export "converters", or have them as its default export`);
  }
  const unknown = (what: string): Error =>
    usageError(
      `${file}: the compiler cannot tell ${what}; write the object out, and follow it with ` +
        '"satisfies Converters" in place of a type annotation',
    );
  const type = typeOf(resolveImport(exported, checker), checker);
  if (type.flags & ts.TypeFlags.Any || checker.getIndexInfosOfType(type).length > 0) {
    throw unknown("which converters there are");
  }
  const entries = type.getProperties().map((property) => {
    const converter = checker.getTypeOfSymbol(property);
    if (converter.flags & ts.TypeFlags.BooleanLike) return [property.name, false];
    const directions = ["decode", "encode"].filter((name) => converter.getProperty(name));
    const isOptional = (converter.getProperty("decode")?.flags ?? 0) & ts.SymbolFlags.Optional;
    if (directions.length === 0) throw unknown(`what the converter "${property.name}" is`);
    if (isOptional) throw unknown(`whether the converter "${property.name}" decodes`);
    return [property.name, Object.fromEntries(directions.map((name) => [name, () => null]))];
  });
  return {
    converters: Object.fromEntries(entries) as Converters,
    exportName: exported.name as ConvertersModule["exportName"],
    specifier: specifierOf(resolve(file), resolve(generatedFile)),
  };
}

/** `satisfies` gives `any` where the import of its type cannot be resolved, so it is looked through. */
function typeOf(symbol: ts.Symbol, checker: ts.TypeChecker): ts.Type {
  const node = symbol.valueDeclaration;
  const isBare = node && ts.isVariableDeclaration(node) && node.type === undefined;
  const value = isBare
    ? node.initializer
    : node && ts.isExportAssignment(node)
      ? node.expression
      : undefined;
  return value && ts.isSatisfiesExpression(value)
    ? checker.getTypeAtLocation(value.expression)
    : checker.getTypeOfSymbol(symbol);
}

/** Projects differ in the extension that an import must have. */
function specifierOf(file: string, importer: string): string {
  const path = relative(dirname(importer), file).replaceAll(sep, "/");
  const specifier = path.startsWith("../") ? path : `./${path}`;
  const { allowImportingTsExtensions, rewriteRelativeImportExtensions } = projectOptions(importer);
  if (allowImportingTsExtensions || rewriteRelativeImportExtensions) return specifier;
  const format = ts.getImpliedNodeFormatForFile(importer, undefined, ts.sys, {
    moduleResolution: ts.ModuleResolutionKind.NodeNext,
  });
  const isModule = format === ts.ModuleKind.ESNext;
  return specifier.replace(/\.tsx?$/, isModule ? ".js" : "").replace(/\.([cm])ts$/, ".$1js");
}
