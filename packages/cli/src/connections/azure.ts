import type { AzureCredential } from "@avro-bridge/registry-azure";
import { usageError } from "../terminal/failure";
import {
  type ConnectionOptions,
  fromEnvironment,
  hasKey,
  type Properties,
  type SubjectChoice,
} from "./connection-options";

const AZURE_KEYS = /^(schema\.registry\.(tenant|client|authority)\.|schema\.group$|use\.azure\.)/;

const APPLICATION_VARIABLES = {
  "schema.registry.tenant.id": "AZURE_TENANT_ID",
  "schema.registry.client.id": "AZURE_CLIENT_ID",
  "schema.registry.client.secret": "AZURE_CLIENT_SECRET",
};

export function isAzure({ azure, group }: ConnectionOptions, properties: Properties): boolean {
  const url = properties["schema.registry.url"];
  return (
    azure === true ||
    group !== undefined ||
    hasKey(properties, AZURE_KEYS) ||
    (typeof url === "string" && /\.servicebus\.windows\.net\b/i.test(url))
  );
}

export function azureOptions(
  { group }: ConnectionOptions,
  properties: Properties,
  { subject, isKey }: SubjectChoice,
): object {
  const registry = { ...loginFromEnvironment(properties), ...properties };
  // That is the name of the values' schema.
  if (isKey) delete registry["schema.name"];
  return { registry, group, name: subject };
}

/** Fills in what the properties file leaves out. */
function loginFromEnvironment(
  properties: Properties,
): Record<string, Properties[string] | AzureCredential> {
  if (properties["use.azure.credential"] === "true") return {};
  const isInFile = hasKey(properties, /^schema\.registry\.(tenant|client)\./);
  const token = fromEnvironment("AVRO_BRIDGE_REGISTRY_TOKEN");
  if (token && !isInFile) return { "schema.registry.credential": { token } };
  const missing = Object.entries(APPLICATION_VARIABLES).filter(([key]) => !(key in properties));
  const unset = missing.map(([, name]) => name).filter((name) => !fromEnvironment(name));
  if (unset.length > 0) {
    const others = "or set AVRO_BRIDGE_REGISTRY_TOKEN, or put the login in a --config file";
    throw usageError(`an Azure registry needs a login: set ${unset.join(", ")}; ${others}`);
  }
  return Object.fromEntries(missing.map(([key, name]) => [key, { env: name }]));
}
