import { configurationError } from "@avro-bridge/core-codec/internal/support";
import { readSecret, type Secret } from "@avro-bridge/registry-http";

/** What a connection string says about the Kafka endpoint of its namespace. */
export interface EventHubsEndpoint {
  readonly text: string;
  readonly broker: string;
  readonly tls: boolean;
  /** The event hub, if the string is for one alone. */
  readonly topic?: string;
}

/** The SASL user name; the password is the whole connection string. */
export const EVENT_HUBS_USER = "$ConnectionString";

export function isConnectionString(text: string): boolean {
  return /(^|;)\s*(Endpoint|SharedAccess\w+)\s*=/i.test(text);
}

/** The string is a secret, so no error quotes any part of it. */
export function readConnectionString(secret: Secret): EventHubsEndpoint {
  const text = readSecret(secret, "the Event Hubs connection string").trim();
  const parts = new Map<string, string>();
  for (const part of text.split(";")) {
    const [name = "", ...value] = part.split("=");
    parts.set(name.trim().toLowerCase(), value.join("=").trim());
  }
  const invalid = (problem: string): Error =>
    configurationError("INVALID_OPTION", `the Event Hubs connection string ${problem}`);
  const host = /^sb:\/\/([\w.-]+)(:\d+)?\/?$/i.exec(parts.get("endpoint") ?? "")?.[1];
  if (!host) throw invalid("needs Endpoint=sb://<namespace>.servicebus.windows.net/");
  if (!parts.get("sharedaccesskeyname") || !parts.get("sharedaccesskey")) {
    throw invalid(
      "needs SharedAccessKeyName and SharedAccessKey; Kafka clients cannot use a token",
    );
  }
  const emulator = parts.get("usedevelopmentemulator")?.toLowerCase() === "true";
  const topic = parts.get("entitypath") || undefined;
  return { text, broker: `${host}:${emulator ? 9092 : 9093}`, tls: !emulator, topic };
}
