import { BucketStore } from "./bucket-store";
import { diskStore } from "./disk-store";
import type { StoreSpec } from "./locate";
import type { Store } from "./store";

/** It costs nothing: clients are made, and kept, on the I/O thread. */
export function openStore(spec: StoreSpec): Store {
  return spec.kind === "disk" ? diskStore : new BucketStore(spec);
}
