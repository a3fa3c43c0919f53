// The subpath `/internal/storage`, for the command. Not for users.
export { isSameStore, locate } from "./locate";
export { openStore } from "./open-store";
export { checkStorage, type StorageOptions } from "./storage-options";
export type { NewFile, Store } from "./store";
