import { types } from "node:util";
import {
  checkOptions,
  invalidOption,
  isObject,
  kindOf,
  option,
  type OptionRule,
} from "@avro-bridge/core-codec/internal/support";
import {
  checkConnection,
  connectionRules,
  decodeUserInfo,
  parseUrls,
  worstCaseMs as worstCaseAtServers,
} from "@avro-bridge/registry-http";
import { checkAuth, routingHeaders } from "./auth";
import { readProperties } from "./properties/read-properties";
import {
  type ConfluentAuth,
  type ConfluentRegistryConfig,
  type ConfluentRegistryInput,
  OWNER,
  type SerdeSettings,
} from "./registry-config";

/** A config that is plain JSON, with clean URLs, and secret references still unread. */
export interface CheckedConfig extends ConfluentRegistryConfig {
  readonly url: readonly string[];
}

const configRules = {
  url: option.required({
    expected: "a string or an array of strings",
    accepts: (value) => [value].flat().every((url) => typeof url === "string"),
  }),
  auth: option.object,
  ...connectionRules,
} satisfies Record<keyof ConfluentRegistryConfig, OptionRule>;

/** Checks a registry in any form that users give it. Reads no secret, and calls no server. */
export function readConfluentInput(input: ConfluentRegistryInput): {
  config: CheckedConfig;
  settings: SerdeSettings;
} {
  if (typeof input === "string") return { config: checkConfig({ url: input }), settings: {} };
  if (!isObject(input) || types.isMap(input)) {
    const expected = "a URL, a config or a plain object of Java properties";
    throw invalidOption(OWNER, `expected ${expected}, found ${kindOf(input)}`);
  }
  if (!Object.keys(input).some((key) => key.includes("."))) {
    return { config: checkConfig(input), settings: {} };
  }
  const { config, settings } = readProperties(input);
  return { config: checkConfig(config), settings };
}

/** The longest that one request can take, its retries and logins included. */
export function worstCaseMs(config: ConfluentRegistryConfig): number {
  return worstCaseAtServers(config, parseUrls(OWNER, config.url).length);
}

function checkConfig(given: object): CheckedConfig {
  const config = plainCopy(given) as ConfluentRegistryConfig;
  checkOptions(OWNER, config, configRules);
  if (config.auth) checkAuth(config.auth);
  checkConnection(OWNER, config);
  checkConnection(OWNER, { headers: routingHeaders(config.auth) });
  const servers = parseUrls(OWNER, config.url);
  const urlAuth = authInUrls(servers.map(({ userInfo }) => userInfo));
  const header = Object.keys(config.headers ?? {}).some((name) => /^authorization$/i.test(name));
  if ([config.auth, urlAuth, header].filter(Boolean).length > 1) {
    const places = '"auth", the URL or an Authorization header';
    throw invalidOption(OWNER, `give the credentials in one place only: ${places}`);
  }
  return { ...config, url: servers.map(({ url }) => url), ...(urlAuth && { auth: urlAuth }) };
}

function authInUrls(userInfos: readonly (string | undefined)[]): ConfluentAuth | undefined {
  const [userInfo, another] = new Set(userInfos.filter(Boolean));
  if (another) throw invalidOption(OWNER, "the URLs hold different credentials");
  if (!userInfo) return undefined;
  return { userInfo: decodeUserInfo(userInfo.includes(":") ? userInfo : `${userInfo}:`) };
}

/** A config has three levels: `auth`, `password`, `env`. What lies deeper is refused later. */
function plainCopy(value: unknown, levels = 3): unknown {
  // Certificates often come straight from `readFileSync`.
  if (types.isUint8Array(value)) {
    const bytes = Buffer.from(value);
    return bytes.includes("-----BEGIN") ? bytes.toString() : value;
  }
  if (levels === 0 || !isObject(value) || Symbol.iterator in value) return value;
  const entries = Object.entries(value).filter(([, item]) => item !== undefined);
  return Object.fromEntries(entries.map(([key, item]) => [key, plainCopy(item, levels - 1)]));
}
