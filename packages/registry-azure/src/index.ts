export { AzureRegistry } from "./azure-registry";
export type { AzureSubject } from "./azure-subject";
export type { AzureCredential } from "./config/credential";
export type { AzureRegistryConfig, AzureRegistryInput } from "./config/registry-config";
export { azureFormat } from "./format";
