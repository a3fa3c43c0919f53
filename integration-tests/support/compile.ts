import { join } from "node:path";
import ts from "typescript";

const root = join(__dirname, "../..");

/** The names of the installed `avro-bridge`, led to the packages as they are built here. */
const paths = Object.fromEntries(
  require("../../scripts/packages").umbrellaEntries.map(({ name, types }) => [name, [types]]),
);

/** Type-checks modules as a user's strict project would. Gives `name:line: message` for each error. */
export function compileErrors(modules: Record<string, string>): string[] {
  const files = new Map(
    Object.entries(modules).map(([name, text], i) => [
      join(root, `module-${i}.mts`),
      { name, text },
    ]),
  );
  const options = {
    strict: true,
    noEmit: true,
    skipLibCheck: true,
    target: ts.ScriptTarget.ES2022,
    module: ts.ModuleKind.Node16,
    moduleDetection: ts.ModuleDetectionKind.Force,
    types: ["node"],
    paths,
  };
  const host = ts.createCompilerHost(options);
  host.readFile = (path) => files.get(path)?.text ?? ts.sys.readFile(path);
  return ts
    .getPreEmitDiagnostics(ts.createProgram([...files.keys()], options, host))
    .map(({ file, start, messageText }) => {
      const place =
        file &&
        `${files.get(file.fileName)?.name ?? file.fileName}:${file.getLineAndCharacterOfPosition(start!).line + 1}`;
      return `${place}: ${ts.flattenDiagnosticMessageText(messageText, " ")}`;
    });
}
