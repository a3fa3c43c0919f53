import { createRequire } from "node:module";
import { resolve } from "node:path";
import { descriptorOf, type FormatDescriptor } from "@avro-bridge/core-codec/internal/codec";
import { isObject, messageOf } from "@avro-bridge/core-codec/internal/support";
import { azureFormat } from "@avro-bridge/registry-azure";
import { apicurioFormat, confluentFormat } from "@avro-bridge/registry-confluent";
import { readConfluentInput } from "@avro-bridge/registry-confluent/internal";
import { glueFormat } from "@avro-bridge/registry-glue";
import { usageError } from "../terminal/failure";
import { azureOptions, isAzure } from "./azure";
import { confluentOptions } from "./confluent";
import type { ConnectionOptions, Properties, SubjectChoice } from "./connection-options";

/** A format, and how the command's flags become its options. */
export interface CommandFormat {
  readonly format: FormatDescriptor;
  /** Whether the flags or the properties file ask for it. */
  isChosen(flags: ConnectionOptions, properties: Properties): boolean;
  options(flags: ConnectionOptions, properties: Properties, choice: SubjectChoice): object;
}

const described = (format: unknown): FormatDescriptor => descriptorOf("--format-module", format);

const urlOf = (properties: Properties): string =>
  typeof properties["schema.registry.url"] === "string" ? properties["schema.registry.url"] : "";

/** The first that is chosen is taken. */
export const FORMATS = {
  glue: {
    format: described(glueFormat),
    isChosen: ({ glue, region, registryName }) => (glue ?? region ?? registryName) !== undefined,
    options: ({ region, registry: endpoint, registryName }, _, { subject, topic }) => ({
      registry: { region, endpoint },
      registryName,
      name: subject,
      topic,
    }),
  },
  azure: { format: described(azureFormat), isChosen: isAzure, options: azureOptions },
  apicurio: {
    format: described(apicurioFormat),
    isChosen: (_, properties) => /\/apis\/registry\/v[23]\/?$/.test(urlOf(properties)),
    options: (flags, properties) => ({
      registry: {
        ...readConfluentInput(confluentOptions(flags, properties, {}).registry).config,
        useId: flags.useId,
      },
    }),
  },
  confluent: {
    format: described(confluentFormat),
    isChosen: () => true,
    options: confluentOptions,
  },
} satisfies Record<string, CommandFormat>;

/** `own` is the format of `--format-module`. */
export type FormatName = keyof typeof FORMATS | "own";

/** A user's format, which gets the text of `--registry` as it is. */
export function loadFormat(file: string): CommandFormat {
  let exported: unknown;
  try {
    exported = createRequire(__filename)(resolve(file));
  } catch (error) {
    throw usageError(`--format-module cannot load ${file}: ${messageOf(error).split("\n")[0]}`);
  }
  return {
    format: described(isObject(exported) ? (exported.default ?? exported) : exported),
    isChosen: () => true,
    options: ({ registry }, _, { subject, topic }) => ({ registry, subject, topic }),
  };
}
