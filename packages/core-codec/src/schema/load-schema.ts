import { fileURLToPath } from "node:url";
import { guardSchemaDepth } from "../codec/limits";
import { kindOf } from "../errors/kind-of";
import { loadTypeOf } from "../idl/load-idl";
import { checkOptions, invalidOption, option } from "../options/check-options";
import { readTextFile } from "../text";
import { buildTypes } from "./build-types";
import { inFile } from "./in-file";
import { readSchemaText } from "./schema-text";

/** Options for {@link loadSchema}. */
export interface LoadSchemaOptions {
  /**
   * Which type of an `.avdl` or `.avpr` file to give. Default: the one that its `schema` line
   * names, or else the one record that no other uses.
   */
  readonly recordName?: string;
}

/**
 * Reads a schema file, and gives JSON text that stands alone. A name that ends in `.avdl` is read
 * as Avro IDL with its imports, and one in `.avpr` as a JSON protocol. Any other is read as a JSON
 * schema, which may have comments or be a registry's reply.
 */
export function loadSchema(file: string | URL, options: LoadSchemaOptions = {}): string {
  checkOptions("loadSchema", options, { recordName: option.text });
  const path = file instanceof URL && file.protocol === "file:" ? fileURLToPath(file) : file;
  if (typeof path !== "string") {
    throw invalidOption("loadSchema", `expected a path or a file: URL, found ${kindOf(path)}`);
  }
  const kind = /\.avdl$/i.test(path) ? "idl" : /\.avpr$/i.test(path) ? "protocol" : undefined;
  if (kind === undefined && options.recordName !== undefined) {
    throw invalidOption(
      "loadSchema",
      'the option "recordName" applies only to an .avdl or .avpr file',
    );
  }
  return guardSchemaDepth(() => {
    const given = kind ? loadTypeOf(path, kind, options.recordName) : readTextFile(path);
    return inFile(path, () => {
      const { text, json } = readSchemaText(given, { duplicateKeys: "refuse" });
      buildTypes(json);
      return text;
    });
  });
}
