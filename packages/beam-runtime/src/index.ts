import { installRepairs } from "./sdk/repairs";

// Importing this package is all that it takes to repair the SDK.
installRepairs();

export * from "./runners";
export { CreateValues } from "./steps/create-values";
export * from "./worker-pool";
