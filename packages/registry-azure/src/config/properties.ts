import { didYouMean, invalidOption, kindOf } from "@avro-bridge/core-codec/internal/support";
import { connectionRules } from "@avro-bridge/registry-http";

/**
 * What a property map says for a transform, as opposed to the client. A bad value throws only when
 * it is read, so that it stops no job on which it has no bearing.
 */
export interface AzureSettings {
  readonly group?: string;
  readonly name?: string;
  readonly autoRegister?: boolean;
  readonly exactMatch?: boolean;
  readonly permissive?: boolean;
}

const applicationKeys = {
  tenantId: "schema.registry.tenant.id",
  clientId: "schema.registry.client.id",
  clientSecret: "schema.registry.client.secret",
} as const;

const knownKeys = [
  "schema.registry.url",
  "schema.group",
  // The Spark library's
  ...Object.values(applicationKeys),
  "schema.name",
  "schema.auto.register.flag",
  "schema.exact.match.required",
  "failure.mode",
  // The Kafka serializer's
  "auto.register.schemas",
  "schema.registry.credential",
  "use.azure.credential",
  // Ours
  "schema.registry.authority.host",
] as const;

type Key = (typeof knownKeys)[number];
type Properties = Readonly<Partial<Record<Key, unknown>>>;

const owner = "Azure registry properties";

/** Turns the properties of Azure's Java libraries into a config, which is still to be checked. */
export function readProperties(given: Readonly<Record<string, unknown>>): {
  config: Record<string, unknown>;
  settings: AzureSettings;
} {
  for (const key of Object.keys(given)) checkKey(key);
  // A line with nothing after its "=" gives no value.
  const properties: Properties = Object.fromEntries(
    Object.entries(given).filter(([, value]) => value !== ""),
  );
  const url = text(properties, "schema.registry.url");
  if (url === undefined) throw invalidOption(owner, '"schema.registry.url" is required');
  const settings = {
    group: text(properties, "schema.group"),
    name: text(properties, "schema.name"),
    get autoRegister() {
      return autoRegister(properties);
    },
    get exactMatch() {
      return flag(properties, "schema.exact.match.required");
    },
    get permissive() {
      return permissive(properties);
    },
  };
  // Azure's libraries have no keys for retries and the like, so the typed settings may join a map.
  const connection = Object.fromEntries(
    Object.keys(connectionRules).map((key) => [key, given[key]]),
  );
  return { config: { ...connection, url, credential: credential(properties) }, settings };
}

/** A Kafka client's other properties often share the map, and are left alone. */
function checkKey(key: string): void {
  if (knownKeys.includes(key as Key)) return;
  if (key === "credential")
    throw invalidOption(owner, 'give "credential" as "schema.registry.credential"');
  const help = didYouMean(key.replace(/[-_]/g, ".").toLowerCase(), knownKeys);
  if (help === "" && !key.startsWith("schema.")) return;
  const known = `; the keys are ${knownKeys.join(", ")}`;
  // A line with no "=" becomes one long key, with the secret in it.
  const shown = /^[\w.-]{1,60}$/.test(key) ? ` "${key}"` : "";
  throw invalidOption(owner, `unknown key${shown}${help || known}`);
}

function credential(properties: Properties): unknown {
  const keys = Object.values(applicationKeys);
  const missing = keys.filter((key) => properties[key] === undefined);
  const authorityHost = text(properties, "schema.registry.authority.host");
  const given = properties["schema.registry.credential"];
  const useDefault = flag(properties, "use.azure.credential") === true;
  const ways = [missing.length < keys.length, given !== undefined, useDefault].filter(Boolean);
  if (ways.length !== 1) {
    throw invalidOption(
      owner,
      `expected one way to log in, found ${ways.length}: give ${keys.join(", ")}; ` +
        "or schema.registry.credential; or use.azure.credential=true",
    );
  }
  if (useDefault) return { identity: "DefaultAzureCredential", options: { authorityHost } };
  if (given !== undefined) {
    if (authorityHost === undefined) return given;
    throw invalidOption(owner, 'set the authority host inside "schema.registry.credential"');
  }
  if (missing.length > 0) throw invalidOption(owner, `"${missing[0]}" is required`);
  const application = Object.entries(applicationKeys).map(([name, key]) => {
    const value = properties[key];
    return [name, typeof value === "string" ? value.trim() : value] as const;
  });
  return { ...Object.fromEntries(application), authorityHost };
}

function autoRegister(properties: Properties): boolean | undefined {
  const spark = flag(properties, "schema.auto.register.flag");
  const kafka = flag(properties, "auto.register.schemas");
  if (spark === undefined || kafka === undefined || spark === kafka) return spark ?? kafka;
  throw invalidOption(owner, '"schema.auto.register.flag" and "auto.register.schemas" disagree');
}

function permissive(properties: Properties): boolean | undefined {
  // The Spark library's code says PERMISSIVE, and its manual PermissiveMode.
  const mode = text(properties, "failure.mode")?.toUpperCase().replace(/MODE$/, "");
  if (mode === undefined) return undefined;
  if (mode === "PERMISSIVE" || mode === "FAILFAST") return mode === "PERMISSIVE";
  throw invalidOption(
    owner,
    '"failure.mode" must be FAILFAST or PERMISSIVE; to set bad records aside, use withDeadLetters()',
  );
}

/** The Spark library takes anything else as false, which would turn a guard off unnoticed. */
function flag(properties: Properties, key: Key): boolean | undefined {
  const value = properties[key];
  if (value === undefined || typeof value === "boolean") return value;
  const word = typeof value === "string" ? value.trim().toLowerCase() : "";
  if (word === "true" || word === "false") return word === "true";
  throw invalidOption(owner, `"${key}" must be true or false`);
}

function text(properties: Properties, key: Key): string | undefined {
  const value = properties[key];
  if (value === undefined) return undefined;
  if (typeof value === "string" && value.trim() !== "") return value.trim();
  throw invalidOption(owner, `"${key}" must be a non-empty string, found ${kindOf(value)}`);
}
