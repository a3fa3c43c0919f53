import { isUtf8 } from "node:buffer";
import * as fs from "node:fs";
import { basename, dirname, join, normalize } from "node:path";
import { AtomicFile, diskSource } from "@avro-bridge/core-codec/internal/codec";
import { accessFile, fileError } from "@avro-bridge/core-codec/internal/support";
import type { Entry, Store } from "./store";

/** Undefined if the path leads nowhere. Any other failure could hide records, so it throws. */
function ifThere<T>(action: string, path: string, call: () => T): T | undefined {
  try {
    return call();
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    if (code === "ENOENT" || code === "ENOTDIR") return undefined;
    throw fileError(action, normalize(path), error);
  }
}

function kindOf(folder: string, entry: fs.Dirent<Buffer>): Entry["kind"] {
  if (!isUtf8(entry.name)) return "misnamed";
  if (!entry.isSymbolicLink()) return entry.isDirectory() ? "folder" : "file";
  // A broken link counts as a file, which is an error if a pattern matches it.
  const path = folder + entry.name.toString();
  return fs.existsSync(path) && fs.statSync(path).isDirectory() ? "folder" : "file";
}

function realKey(path: string): string {
  const real = ifThere("list", path, () => fs.realpathSync.native(path));
  return real ?? (path === dirname(path) ? path : join(realKey(dirname(path)), basename(path)));
}

/** The file system of this machine, with whatever is mounted in it. */
export const diskStore: Store = {
  nameOf: normalize,
  realKey,

  stat(key) {
    if (!ifThere("read", key, () => fs.lstatSync(key))) return undefined;
    const stats = accessFile("read", key, () => fs.statSync(key));
    if (stats.isDirectory()) return undefined;
    // A pipe or a device has no size, and must not pass for an empty file.
    return { key, size: stats.isFile() ? stats.size : diskSource(key).size };
  },

  list(folder, prefix = "") {
    const read = (): fs.Dirent<Buffer>[] =>
      fs.readdirSync(folder, { withFileTypes: true, encoding: "buffer" });
    return (ifThere("list", folder, read) ?? []).flatMap((entry) => {
      const name = entry.name.toString();
      return name.startsWith(prefix) ? { name, kind: kindOf(folder, entry) } : [];
    });
  },

  open: ({ key }) => diskSource(key),
  create: (key) => new AtomicFile(key),

  move(moves) {
    for (const { file, to } of moves) {
      accessFile("write", to, () => {
        fs.mkdirSync(dirname(to), { recursive: true });
        fs.renameSync(file.key, to);
      });
    }
  },

  remove(keys) {
    for (const key of keys) accessFile("remove", key, () => fs.rmSync(key, { force: true }));
  },

  removeFolder(folder) {
    accessFile("remove", folder, () => fs.rmSync(folder, { force: true, recursive: true }));
  },
};
