import { parse } from "node:path";
import { parseSchema, type ValueMapping } from "@avro-bridge/core-codec/internal/schema";
import type { Command } from "commander";
import type { ConnectionOptions } from "../connections/connection-options";
import { openRegistry } from "../connections/registry";
import {
  choosesStoredSchema,
  fetchSchema,
  refuseTwoSchemas,
  type StoredSchemaOptions,
} from "../schemas/chosen-schema";
import { type DefinitionOptions, readSchemaFile } from "../schemas/schema-file";
import { writeTo } from "../terminal/destination";
import { usageError } from "../terminal/failure";
import { generateTypes } from "../type-generator/generate-types";
import { canNameType, typeNameFrom } from "../type-generator/type-names";
import {
  addDefinitionOptions,
  addRegistryOptions,
  addVersionOptions,
  choice,
  examples,
} from "./options";

interface TypesOptions
  extends ConnectionOptions, StoredSchemaOptions, DefinitionOptions, ValueMapping {
  readonly out?: string;
  readonly name?: string;
}

export function addTypesCommand(program: Command): void {
  const command = program
    .command("types")
    .summary("generate TypeScript types from a schema")
    .description(
      "Generates the TypeScript types that the decoder gives for a schema, and the schema as a typed constant.",
    )
    .argument("[file]", "an .avsc, .avdl or .avro file, or - for stdin")
    .option("-o, --out <file>", "the file to write (default: stdout)")
    .option("--name <name>", "the root type's name (default: its name in the schema)")
    .addOption(
      choice("--longs <type>", "the decoder's option of that name (default: bigint)", [
        "bigint",
        "number",
      ]),
    )
    .option("--no-logical-types", "the types for a decoder with logicalTypes: false");
  addDefinitionOptions(command);
  addRegistryOptions(command);
  addVersionOptions(command);
  command.action(types).addHelpText(
    "after",
    examples(`
      avro-bridge types order.avsc -o src/order.ts
      avro-bridge types order.avsc --import address.avsc --longs number
      avro-bridge types --registry http://localhost:8081 --subject orders-value`),
  );
}

async function types(file: string | undefined, options: TypesOptions): Promise<void> {
  refuseTwoSchemas(file, options);
  if (file === undefined && !choosesStoredSchema(options)) {
    throw usageError("give a schema file, or --registry with --subject or --schema-id");
  }
  if (options.name !== undefined && !canNameType(options.name)) {
    throw usageError("--name must be a TypeScript name that is not reserved, such as Order");
  }
  const registry = openRegistry(options);
  const schema =
    file === undefined
      ? (await fetchSchema(options, registry)).schema
      : await readSchemaFile(file, options, registry);
  const source =
    file === undefined || file === "-" ? (options.subject ?? "Value") : parse(file).name;
  const naming = { rootName: options.name, spareName: typeNameFrom(source) };
  await writeTo(options.out, [generateTypes(parseSchema(schema), options, naming)]);
}
