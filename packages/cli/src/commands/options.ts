import type { SchemaId } from "@avro-bridge/core-codec";
import type { SchemaReference } from "@avro-bridge/registry-confluent";
import { type Command, InvalidArgumentError, Option } from "commander";
import { choosesStoredSchema, type StoredSchemaOptions } from "../schemas/chosen-schema";
import { usageError } from "../terminal/failure";

export function integer(min: number, max = Number.MAX_SAFE_INTEGER): (text: string) => number {
  return (text) => {
    const value = /^\d+$/.test(text) ? Number(text) : NaN;
    if (value >= min && value <= max) return value;
    const range = max === Number.MAX_SAFE_INTEGER ? `of at least ${min}` : `from ${min} to ${max}`;
    throw new InvalidArgumentError(`Expected an integer ${range}.`);
  };
}

export const repeated =
  <T>(parse: (text: string) => T) =>
  (text: string, earlier: readonly T[] = []): T[] => [...earlier, parse(text)];

export const choice = (flags: string, description: string, choices: readonly string[]): Option =>
  new Option(flags, description).choices(choices);

export const examples = (lines: string): string => `\nExamples:${lines.replace(/\n\s*/g, "\n  ")}`;

export const EVOLUTIONS = ["resolve", "no-data-loss", "exact"];
export const STRATEGIES = ["topic", "record", "topic-record"];

/** Refuses options that would do nothing, as the user expects something of them. */
export function refuseOptions(options: object, names: readonly string[], reason: string): void {
  const given = names.find((name) => (options as Record<string, unknown>)[name] !== undefined);
  if (given === undefined) return;
  throw usageError(
    `--${given.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)} ${reason}`,
  );
}

export function addDefinitionOptions(command: Command): void {
  command
    .option(
      "--import <file>",
      "a schema file whose types this one names; repeatable",
      repeated(String),
    )
    .option(
      "--reference <name=subject[@version]>",
      "a type that a subject of the registry defines; repeatable",
      repeated(parseReference),
    )
    .option("--record-name <name>", "which type of an .avdl or .avpr file to take");
}

export function addRegistryOptions(command: Command): void {
  command
    .optionsGroup("Registry:")
    .option("-r, --registry <url>", "the registry's URL, or several with commas between them")
    .option("-c, --config <file>", "a Java client's properties file, with URLs and logins")
    .option("--azure", "the registry is Azure's (implied by --group and by Azure's host names)")
    .option("--group <name>", "the Azure schema group")
    .option("--glue", "the registry is AWS Glue; --registry may give its endpoint")
    .option("--region <name>", "the Glue region (default: AWS_REGION); implies --glue")
    .option(
      "--registry-name <name>",
      "the Glue registry (default: default-registry); implies --glue",
    )
    .addOption(choice("--use-id <kind>", "the id in an Apicurio prefix", ["globalId", "contentId"]))
    .option("--format-module <file>", "a module that exports a format of your own")
    .option("--subject <name>", "the subject, or in Azure and Glue the schema's name");
}

export function addSubjectNamingOptions(command: Command): void {
  command
    .option("-t, --topic <name>", "name the subject after this topic")
    .option("--key", "the schema is that of the topic's keys")
    .addOption(
      choice("--strategy <name>", "how the subject is named (default: topic)", STRATEGIES),
    );
}

export interface SubjectNamingOptions extends StoredSchemaOptions {
  readonly key?: boolean;
}

/** The registry's schema that the options choose, by its id, its subject or its topic, if any. */
export function storedSchemaChoice(options: SubjectNamingOptions): StoredSchemaOptions | undefined {
  if ((options.subject ?? options.schemaId) !== undefined) {
    const other = options.subject === undefined ? "--schema-id" : "--subject";
    refuseOptions(options, ["topic", "key", "strategy"], `is not needed with ${other}`);
  }
  if (options.topic === undefined) refuseOptions(options, ["key"], "needs --topic");
  const isChosen =
    choosesStoredSchema(options) || (options.topic ?? options.strategy) !== undefined;
  return isChosen ? { ...options, isKey: options.key } : undefined;
}

/** The options that say how values are spelt in JSON. */
export function addValueOptions(command: Command, verb: "give" | "take"): void {
  command
    .addOption(
      choice("--json <form>", "avro is the specification's JSON encoding (default: plain)", [
        "plain",
        "avro",
      ]),
    )
    .option("--no-logical-types", `${verb} the underlying values`)
    .option("--connect-types", `${verb} Kafka Connect's and Debezium's types as logical types`);
}

export function addVersionOptions(command: Command): void {
  const version = (text: string): number | string => (text === "latest" ? text : integer(1)(text));
  command
    .option("--schema-version <number>", 'the version of the subject (default: "latest")', version)
    .addOption(
      new Option("--schema-id <id>", "a schema's id or GUID")
        .argParser(parseSchemaId)
        .conflicts("schemaVersion"),
    );
}

export function addTopicOptions(command: Command): void {
  command
    .optionsGroup("Kafka:")
    .option("-t, --topic <name>", "the topic or event hub")
    .option("-b, --brokers <host:port>", "brokers, with commas between them")
    .option("--messages", "each line is a whole message, with its key, headers and time")
    .addOption(
      choice("--key-format <format>", "the keys of --messages (default: text)", [
        "text",
        "base64",
        "avro",
      ]),
    )
    .option("--key-schema <file>", "the schema of Avro keys; implies --key-format avro");
}

function parseSchemaId(text: string): SchemaId {
  if (/^\d{1,10}$/.test(text)) return Number(text);
  if (/^[\da-f]{32}$/i.test(text.replaceAll("-", ""))) return text;
  throw new InvalidArgumentError("Expected a number or a GUID.");
}

function parseReference(text: string): SchemaReference {
  const [, name, subject, version = "latest"] =
    /^([^=]+)=(.+?)(?:@([1-9]\d*|latest))?$/.exec(text) ?? [];
  if (name === undefined || subject === undefined) {
    throw new InvalidArgumentError(
      "Expected a type's full name and a subject, as in shop.Address=address-value@2.",
    );
  }
  return { name, subject, version: version === "latest" ? -1 : Number(version) };
}

/** `others` are the command's own options that need a topic. */
export function refuseStrayTopicOptions(
  options: { readonly topic?: string; readonly messages?: boolean },
  others: readonly string[],
): void {
  if (options.topic === undefined)
    refuseOptions(options, ["brokers", "messages", ...others], "needs --topic");
  if (!options.messages) refuseOptions(options, ["keyFormat", "keySchema"], "needs --messages");
}

export const rulesOption = (): Option =>
  choice("--rules <mode>", "whether a Confluent subject's rules run (default: apply)", [
    "apply",
    "ignore",
  ]);
