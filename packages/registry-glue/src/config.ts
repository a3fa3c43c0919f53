import { checkOptions, invalidOption, option } from "@avro-bridge/core-codec/internal/support";
import {
  checkConnection,
  type ConnectionConfig,
  connectionRules,
  MAX_TIMER_MS,
  parseUrl,
  type Secret,
  secretRule,
} from "@avro-bridge/registry-http";

/** How to reach AWS Glue Schema Registry. */
export interface GlueRegistryConfig extends ConnectionConfig {
  /** Such as `"eu-west-1"`. Default: `AWS_REGION`, or `AWS_DEFAULT_REGION`. */
  readonly region?: string;
  /** Replaces the region's own address, as for a VPC endpoint or a local stand-in. */
  readonly endpoint?: string;
  /** With `secretAccessKey`. Default: AWS's environment variables, and then its other sources. */
  readonly accessKeyId?: Secret;
  /** The secret of `accessKeyId`. */
  readonly secretAccessKey?: Secret;
  /** For temporary keys. */
  readonly sessionToken?: Secret;
  /** How long to wait while Glue checks a new version. Default 30,000. */
  readonly pendingTimeoutMs?: number;
}

export interface CheckedConfig extends GlueRegistryConfig {
  readonly region: string;
  readonly endpoint: string;
}

export const OWNER = "Glue registry";
export const DEFAULT_PENDING_TIMEOUT_MS = 30_000;

const regionRule = {
  expected: 'a region, such as "eu-west-1"',
  accepts: (value: unknown): boolean =>
    typeof value === "string" && /^[a-z\d]+(-[a-z\d]+)+$/.test(value),
};

const configRules = {
  region: regionRule,
  endpoint: option.text,
  accessKeyId: secretRule,
  secretAccessKey: secretRule,
  sessionToken: secretRule,
  pendingTimeoutMs: option.integer(0, MAX_TIMER_MS),
  ...connectionRules,
};

/** Checks a config. The result is plain data, with no secret reference read. */
export function readGlueConfig(config: GlueRegistryConfig): CheckedConfig {
  checkOptions(OWNER, config, configRules);
  checkConnection(OWNER, config);
  const { accessKeyId, secretAccessKey, sessionToken } = config;
  if (!accessKeyId !== !secretAccessKey || (sessionToken && !accessKeyId)) {
    throw invalidOption(OWNER, 'give both "accessKeyId" and "secretAccessKey", or no keys at all');
  }
  const region = config.region ?? (process.env.AWS_REGION || process.env.AWS_DEFAULT_REGION);
  if (!region) throw invalidOption(OWNER, 'give "region", or set AWS_REGION');
  checkOptions(OWNER, { region }, { region: regionRule });
  const endpoint = endpointOf(region, config.endpoint);
  return JSON.parse(JSON.stringify({ ...config, region, endpoint })) as CheckedConfig;
}

function endpointOf(region: string, given: string | undefined): string {
  const text = given ?? (process.env.AWS_ENDPOINT_URL_GLUE || process.env.AWS_ENDPOINT_URL);
  if (!text) return `https://glue.${region}.amazonaws.com${region.startsWith("cn-") ? ".cn" : ""}`;
  const { url, userInfo } = parseUrl(OWNER, "the endpoint", text);
  if (userInfo !== undefined || url.search || url.hash) {
    throw invalidOption(OWNER, "the endpoint must have no user name, password, query or fragment");
  }
  return url.origin + url.pathname.replace(/\/+$/, "");
}
