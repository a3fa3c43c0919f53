import { readFileSync } from "node:fs";
import { join } from "node:path";
import { Command } from "commander";
import { addCheckCommand } from "./commands/check";
import { addDecodeCommand } from "./commands/decode";
import { addEncodeCommand } from "./commands/encode";
import { addJobCommand } from "./commands/job";
import { examples } from "./commands/options";
import { addRegisterCommand } from "./commands/register";
import { addSchemaCommand } from "./commands/schema";
import { addServerCommands } from "./commands/servers";
import { addTypesCommand } from "./commands/types";
import { refuseOwnInput } from "./terminal/own-input";
import { useStorageFile } from "./terminal/storage";

const EXAMPLES = examples(`
  avro-bridge types order.avsc -o order.ts
  avro-bridge encode orders.jsonl --schema order.avsc -o orders.avro
  avro-bridge decode orders.avro
  avro-bridge check --reader order-v2.avsc --writer order.avsc`);

const REFERENCE = `
Logins come from a --config file or from the environment, never from arguments:
  Confluent   AVRO_BRIDGE_REGISTRY_USER_INFO (user:password) or AVRO_BRIDGE_REGISTRY_TOKEN
  Azure       AZURE_TENANT_ID, AZURE_CLIENT_ID and AZURE_CLIENT_SECRET
  Kafka       AVRO_BRIDGE_KAFKA_USER and AVRO_BRIDGE_KAFKA_PASSWORD
  Event Hubs  AVRO_BRIDGE_EVENT_HUBS_CONNECTION_STRING
  Stores      a --storage file, AZURE_STORAGE_CONNECTION_STRING, or each vendor's defaults

Exit codes:
  0   done
  1   bad data, or schemas that are not compatible
  2   a wrong option, schema or file name
  3   a registry, broker, runner, disk or store failed, or refused the login
  70  a fault in avro-bridge itself`;

export function createProgram(): Command {
  const program = new Command("avro-bridge")
    .description("Avro schemas, data and registries from the command line.")
    .version(ownVersion())
    // Otherwise `types --version 2` would print this program's version and succeed.
    .enablePositionalOptions()
    .exitOverride()
    .configureOutput({ outputError: (text, write) => write(withoutOptionValue(text)) })
    .addHelpText("after", `${EXAMPLES}\n${REFERENCE}`);
  program.commandsGroup("Schemas and data:");
  addTypesCommand(program);
  addSchemaCommand(program);
  addDecodeCommand(program);
  addEncodeCommand(program);
  addRegisterCommand(program);
  addCheckCommand(program);
  for (const command of program.commands) {
    command
      .optionsGroup("Object stores:")
      .option("--storage <file>", "JSON settings for s3://, gs:// and Azure URLs")
      .hook("preAction", () => useStorageFile(command.opts<{ storage?: string }>().storage))
      .hook("preAction", () => refuseOwnInput(command.args, command.opts()));
  }
  program.commandsGroup("Running jobs:");
  addJobCommand(program);
  program.commandsGroup("Local servers:");
  addServerCommands(program);
  return program;
}

/** Someone who tries `--password=...` must not find it in a log. */
const withoutOptionValue = (text: string): string =>
  text.replace(/(unknown option '[^=']*)=.*'/s, "$1'");

function ownVersion(): string {
  const manifest = readFileSync(join(__dirname, "..", "package.json"), "utf8");
  return (JSON.parse(manifest) as { version: string }).version;
}
