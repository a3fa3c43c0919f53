import {
  bearerLogin,
  clientCredentialsLogin,
  type Login,
  readSecret,
} from "@avro-bridge/registry-http";
import { checkTenantId, type ClientSecretLogin } from "../config/credential";
import type { AzureRegistryConfig } from "../config/registry-config";
import { secureUrl } from "../config/secure-url";
import { identityLogin } from "./identity-login";

const registryScope = "https://eventhubs.azure.net/.default";
const owner = "Azure registry credential";

/** Reads the environment, so it is called in the process that makes the requests. */
export function azureLogin(config: Omit<AzureRegistryConfig, "url">, scope = registryScope): Login {
  const { credential } = config;
  if ("identity" in credential) return identityLogin(credential, scope, config);
  if ("token" in credential) return bearerLogin(credential.token);
  const { clientId, clientSecret } = credential;
  return clientCredentialsLogin(
    { tokenUrl: tokenUrl(credential), clientId, clientSecret, scope, sendIn: "body" },
    config,
  );
}

function tokenUrl({ tenantId, authorityHost }: ClientSecretLogin): string {
  const host =
    authorityHost ?? (process.env.AZURE_AUTHORITY_HOST || "https://login.microsoftonline.com");
  const tenant = checkTenantId(owner, readSecret(tenantId, "the tenant id"));
  return `${secureUrl(owner, "the authority host", host)}/${tenant}/oauth2/v2.0/token`;
}
