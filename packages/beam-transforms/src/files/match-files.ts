import { type Dirent, existsSync, readdirSync, realpathSync, statSync } from "node:fs";
import { basename, dirname, join, relative, resolve, sep } from "node:path";
import {
  accessFile,
  configurationError,
  fileError,
} from "@avro-bridge/core-codec/internal/support";
import { globSync, isDynamicPattern } from "tinyglobby";

/** What Hadoop and Spark leave beside their data: `_SUCCESS`, `_temporary/`, `_committed_1`. */
const BOOKKEEPING = /(?:^|\/)_temporary\/|(?:^|\/)_(?![^/]*\.avro$)[^/]*$/;

/** The real paths of the files that paths, folders and globs name: each once, sorted. */
export function matchFiles(patterns: readonly string[]): string[] {
  const files = patterns.flatMap((pattern) => {
    const matches = matchPattern(pattern);
    if (matches.length > 0) return matches;
    const message = `no file matches ${pattern} (the working folder is ${process.cwd()})`;
    throw configurationError("FILE_NOT_FOUND", message);
  });
  const realPaths = files.map((file) => accessFile("read", file, () => realpathSync(file)));
  return [...new Set(realPaths)].sort();
}

function matchPattern(pattern: string): string[] {
  // What exists is taken as it is spelt: a folder may really be called `orders [old]`.
  let base = resolve(pattern);
  const parts: string[] = [];
  for (; !existsSync(base) && base !== dirname(base); base = dirname(base)) {
    parts.unshift(basename(base));
  }
  if (parts.length === 0) return statSync(base).isDirectory() ? glob("**", base) : [base];
  const rest = parts.join("/");
  return isDynamicPattern(rest) ? glob(rest, base) : [pattern];
}

function glob(pattern: string, cwd: string): string[] {
  // The library passes over a folder that it cannot list, which would lose records without a word.
  let failure: Error | undefined;
  function list(folder: string): Entry[] {
    try {
      return readdirSync(folder, { withFileTypes: true }).flatMap((entry) =>
        entry.isSymbolicLink() ? followLink(folder, entry.name) : entry,
      );
    } catch (error) {
      const { code } = error as NodeJS.ErrnoException;
      if (code !== "ENOENT" && code !== "ENOTDIR") failure ??= fileError("list", folder, error);
      return [];
    }
  }
  const fs = { readdirSync: list as unknown as typeof readdirSync };
  const files = globSync(pattern, { cwd, fs, absolute: true, expandDirectories: false });
  if (failure) throw failure;
  // A pattern that spells out such a name means it.
  if (BOOKKEEPING.test(pattern)) return files;
  return files.filter((file) => !BOOKKEEPING.test(relative(cwd, file).replaceAll(sep, "/")));
}

type Entry = Pick<Dirent, "name" | "isFile" | "isDirectory" | "isSymbolicLink">;

/** The library would drop a broken link too. As a file, it is an error if the pattern matches it. */
function followLink(folder: string, name: string): Entry[] {
  const path = join(folder, name);
  const isFolder = existsSync(path) && statSync(path).isDirectory();
  if (isFolder && leadsBackUp(path)) return [];
  return [
    { name, isFile: () => !isFolder, isDirectory: () => isFolder, isSymbolicLink: () => false },
  ];
}

function leadsBackUp(link: string): boolean {
  const target = realpathSync(link);
  for (let path = link; path !== dirname(path); path = dirname(path)) {
    if (realpathSync(dirname(path)) === target) return true;
  }
  return false;
}
