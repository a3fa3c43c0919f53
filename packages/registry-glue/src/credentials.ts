import {
  configurationError,
  infrastructureError,
  messageOf,
} from "@avro-bridge/core-codec/internal/support";
import { readSecret } from "@avro-bridge/registry-http";
import type { GlueRegistryConfig } from "./config";

export interface AwsKeys {
  readonly accessKeyId: string;
  readonly secretAccessKey: string;
  readonly sessionToken?: string;
}

const PROVIDER = "@aws-sdk/credential-provider-node";

/** Gives the keys for each request: the config's, the environment's, or those of AWS's own chain. */
export function keySource(config: GlueRegistryConfig): () => Promise<AwsKeys> {
  let chain: (() => Promise<AwsKeys>) | undefined;
  return async () => {
    const keys = givenKeys(config) ?? environmentKeys();
    if (keys) return keys;
    chain ??= loadChain();
    try {
      return await chain();
    } catch (error) {
      throw infrastructureError("UNAUTHORIZED", `found no AWS credentials: ${messageOf(error)}`);
    }
  };
}

function givenKeys(config: GlueRegistryConfig): AwsKeys | undefined {
  const { accessKeyId, secretAccessKey, sessionToken } = config;
  if (!accessKeyId || !secretAccessKey) return undefined;
  return {
    accessKeyId: readSecret(accessKeyId, "the AWS access key id"),
    secretAccessKey: readSecret(secretAccessKey, "the AWS secret access key"),
    sessionToken: sessionToken && readSecret(sessionToken, "the AWS session token"),
  };
}

/** As in AWS's JavaScript SDK, a profile comes before these variables. */
function environmentKeys(): AwsKeys | undefined {
  const { AWS_ACCESS_KEY_ID: accessKeyId, AWS_SECRET_ACCESS_KEY: secretAccessKey } = process.env;
  if (!accessKeyId || !secretAccessKey || process.env.AWS_PROFILE) return undefined;
  return { accessKeyId, secretAccessKey, sessionToken: process.env.AWS_SESSION_TOKEN || undefined };
}

function loadChain(): () => Promise<AwsKeys> {
  try {
    // eslint-disable-next-line @typescript-eslint/no-require-imports -- an optional peer
    return (require(PROVIDER) as { defaultProvider(): () => Promise<AwsKeys> }).defaultProvider();
  } catch (cause) {
    throw configurationError(
      "MISSING_DEPENDENCY",
      `Glue needs AWS credentials: give "accessKeyId" and "secretAccessKey", or set AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY; for a role or a profile, add ${PROVIDER} to your dependencies`,
      { cause },
    );
  }
}
