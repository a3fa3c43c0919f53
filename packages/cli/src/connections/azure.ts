import { parseSchema } from "@avro-bridge/core-codec/internal/schema";
import {
  type AzureCredential,
  AzureRegistry,
  type AzureSubject,
} from "@avro-bridge/registry-azure";
import { readAzureInput } from "@avro-bridge/registry-azure/internal";
import { usageError } from "../terminal/failure";
import { fromEnvironment, hasKey, type Properties } from "./connection-options";
import type { Registry } from "./registry";

const APPLICATION_VARIABLES = {
  "schema.registry.tenant.id": "AZURE_TENANT_ID",
  "schema.registry.client.id": "AZURE_CLIENT_ID",
  "schema.registry.client.secret": "AZURE_CLIENT_SECRET",
};

export function openAzure(properties: Properties, givenGroup: string | undefined): Registry {
  const { config, settings } = readAzureInput({
    ...loginFromEnvironment(properties),
    ...properties,
  });
  const client = new AzureRegistry(config);
  const inGroup = (name: string): AzureSubject => {
    const group = givenGroup ?? settings.group;
    if (group === undefined) throw usageError("name the Azure schema group with --group");
    return { group, name };
  };
  return {
    kind: "azure",
    subjectOf({ subject, isKey }, schema) {
      const root = schema === undefined ? undefined : parseSchema(schema).root;
      const name =
        subject ??
        (isKey ? undefined : settings.name) ??
        (root && "name" in root ? root.name : undefined);
      if (name === undefined) throw usageError("name the Azure schema with --subject");
      return name;
    },
    getById: (id) => client.getById(id),
    getVersion: (name, version) =>
      version === undefined
        ? client.getLatest(inGroup(name))
        : client.getByVersion(inGroup(name), version),
    listVersions: (name) => client.listVersions(inGroup(name)),
    lookUp: (name, schema) => client.lookUp(inGroup(name), schema),
    register: (name, schema) => client.register(inGroup(name), schema),
  };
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
