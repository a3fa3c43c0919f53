import { invalidOption } from "@avro-bridge/core-codec/internal/support";

/** Refuses a URL, which would otherwise be taken for a folder called `gs:`. */
export function checkLocalPath(owner: string, path: string): void {
  const scheme = /^([a-z][a-z\d+.-]+):\/\//i.exec(path)?.[1];
  if (scheme === undefined) return;
  const help = "give a path on a file system that the driver and every worker have mounted";
  throw invalidOption(owner, `"path" cannot be a ${scheme}:// URL; ${help}`);
}
