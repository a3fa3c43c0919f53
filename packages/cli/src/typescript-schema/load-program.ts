import { dirname, resolve } from "node:path";
import { configurationError, readTextFile } from "@avro-bridge/core-codec/internal/support";
import ts from "typescript";

// Stands in for @types/node, which the user's folder may lack and which is slow to load.
const bufferShim = {
  name: "avro-bridge-buffer.d.ts",
  text: `interface Buffer {}
declare module "buffer" { export interface Buffer {} }
declare module "node:buffer" { export interface Buffer {} }`,
};

export interface LoadedFile {
  readonly checker: ts.TypeChecker;
  readonly source: ts.SourceFile;
}

/** Loads a TypeScript file and what it imports. Nothing in them is run. */
export function loadProgram(file: string, more: ts.CompilerOptions = {}): LoadedFile {
  const path = resolve(file);
  const text = readTextFile(file);
  const options = { ...compilerOptions(path), ...more };
  const host = ts.createCompilerHost(options, true);
  host.readFile = (name) => {
    if (name === bufferShim.name) return bufferShim.text;
    return resolve(name) === path ? text : ts.sys.readFile(name);
  };
  const program = ts.createProgram([path, bufferShim.name], options, host);
  for (const source of program.getSourceFiles()) {
    const [problem] = source.isDeclarationFile ? [] : program.getSyntacticDiagnostics(source);
    if (problem === undefined) continue;
    const message = ts.flattenDiagnosticMessageText(problem.messageText, " ");
    throw configurationError("INVALID_TEXT", `${placeIn(source, problem.start)}: ${message}`);
  }
  return { checker: program.getTypeChecker(), source: program.getSourceFile(path)! };
}

export function placeIn(source: ts.SourceFile, position: number): string {
  return `${source.fileName}, line ${source.getLineAndCharacterOfPosition(position).line + 1}`;
}

/** What the nearest tsconfig.json says. */
export function projectOptions(path: string): ts.CompilerOptions {
  const configPath = ts.findConfigFile(dirname(path), (name) => ts.sys.fileExists(name));
  const host = { ...ts.sys, readDirectory: () => [], onUnRecoverableConfigFileDiagnostic() {} };
  const project = configPath
    ? ts.getParsedCommandLineOfConfigFile(configPath, {}, host)
    : undefined;
  return project?.options ?? {};
}

/** Only import paths come from the user's tsconfig.json, which may be for another compiler version. */
function compilerOptions(path: string): ts.CompilerOptions {
  const { baseUrl, paths, pathsBasePath, rootDirs, customConditions } = projectOptions(path);
  return {
    baseUrl,
    paths,
    pathsBasePath,
    rootDirs,
    customConditions,
    // Without it the compiler drops null and undefined from every type.
    strict: true,
    target: ts.ScriptTarget.ES2022,
    lib: ["lib.es2022.d.ts"],
    module: ts.ModuleKind.Preserve,
    moduleResolution: ts.ModuleResolutionKind.Bundler,
    jsx: ts.JsxEmit.Preserve,
    types: [],
  };
}
