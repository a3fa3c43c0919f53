import { parse, resolve, sep } from "node:path";
import { configurationError } from "@avro-bridge/core-codec/internal/support";
import type { Location } from "../storage/locate";
import { openStore } from "../storage/open-store";
import type { Entry, Store, StoredFile } from "../storage/store";
import { expandBraces, fixedStartOf, matcherOf } from "./glob";

/** The files that a path, folder or glob names, under their real keys. There is at least one. */
export function matchFiles({ store: spec, key }: Location): StoredFile[] {
  const store = openStore(spec);
  const search = new Search(store);
  if (spec.kind === "disk") {
    const { root } = parse(key);
    const start = resolve(root).split(sep).join("/").replace(/\/?$/, "/");
    search.match(start, key.slice(root.length).split(sep).join("/"));
  } else {
    search.match("", key);
  }
  if (search.found.length > 0) return search.found;
  const name = store.nameOf(key);
  const problem =
    fixedStartOf(key) === key
      ? `cannot read ${name}: no file matches that name, or lies in a folder of that name`
      : `no file matches ${name}`;
  const where = spec.kind === "disk" ? ` (the working folder is ${process.cwd()})` : "";
  throw configurationError("FILE_NOT_FOUND", problem + where);
}

/** What Hadoop and Spark leave beside their data: `_temporary/`, `_SUCCESS`, `_committed_1`. */
function isBookkeeping({ name, kind }: Entry): boolean {
  if (kind === "folder") return name === "_temporary";
  return kind === "file" && name.startsWith("_") && !name.endsWith(".avro");
}

const isData = (entry: Entry): boolean => !entry.name.startsWith(".") && !isBookkeeping(entry);

/** Follows a glob one name at a time, and reads each folder that it ends at to any depth. */
class Search {
  readonly found: StoredFile[] = [];
  private readonly listings = new Map<string, Entry[]>();
  private readonly visited = new Set<string>();

  constructor(private readonly store: Store) {}

  match(folder: string, pattern: string, expanded = false): void {
    if (pattern === "" || pattern === "**") return this.walk(folder);
    const [, part = "", rest] = /^([^/]*)(?:\/(.*))?$/s.exec(pattern)!;
    const prefix = fixedStartOf(part);
    if (prefix === part) {
      if (rest !== undefined) return this.match(`${folder}${part}/`, rest, expanded);
      return this.takeName(folder + part);
    }
    if (part === "**") return this.matchAtAnyDepth(folder, rest!, expanded);

    const entries = this.list(folder, prefix);
    // What exists is taken as it is spelt: a folder may really be called `orders [old]`.
    let matches = entries.filter(({ name }) => name === part);
    if (matches.length === 0 || /[*?]/.test(part)) {
      if (!expanded && part.includes("{")) {
        for (const alternative of expandBraces(pattern)) this.match(folder, alternative, true);
      } else {
        const fits = matcherOf(part);
        // A pattern that spells out the start of such a name means it.
        matches = entries.filter(
          (entry) =>
            entry.name === part || (fits(entry.name) && (part[0] === "_" || !isBookkeeping(entry))),
        );
      }
    }
    for (const entry of matches) {
      if (rest === undefined) this.take(folder, entry);
      else if (entry.kind !== "file") this.match(`${this.keyOf(folder, entry)}/`, rest, expanded);
    }
  }

  private matchAtAnyDepth(folder: string, pattern: string, expanded: boolean): void {
    if (!this.enter(folder, pattern)) return;
    this.match(folder, pattern, expanded);
    for (const entry of this.list(folder)) {
      if (entry.kind === "file" || !isData(entry)) continue;
      this.matchAtAnyDepth(`${this.keyOf(folder, entry)}/`, pattern, expanded);
    }
  }

  private walk(folder: string): void {
    if (!this.enter(folder, "**")) return;
    for (const entry of this.list(folder)) if (isData(entry)) this.take(folder, entry);
  }

  /** False if a link has led here before. Else it lists all below at once, where a store can. */
  private enter(folder: string, pattern: string): boolean {
    const visit = JSON.stringify([this.store.realKey(folder), pattern]);
    if (this.visited.has(visit)) return false;
    this.visited.add(visit);
    if (!this.listings.has(folder)) {
      this.store.listTree?.(folder).forEach((entries, key) => this.listings.set(key, entries));
    }
    return true;
  }

  private takeName(key: string): void {
    const file = this.store.stat(key);
    // In a bucket, an empty object may only stand for the folder of that name.
    const isFolder = !file || (file.size === 0 && this.store.list(`${key}/`).length > 0);
    if (isFolder) this.walk(`${key}/`);
    else this.found.push({ ...file, key: this.store.realKey(key) });
  }

  private take(folder: string, entry: Entry): void {
    const key = this.keyOf(folder, entry);
    if (entry.kind === "folder") this.walk(`${key}/`);
    else if (entry.file) this.found.push(entry.file);
    else this.takeName(key);
  }

  private keyOf(folder: string, { name, kind }: Entry): string {
    if (kind !== "misnamed") return folder + name;
    const path = this.store.nameOf(folder + name);
    throw configurationError(
      "FILE_ACCESS",
      `cannot read ${path}: its name is not UTF-8; rename it`,
    );
  }

  private list(folder: string, prefix = ""): Entry[] {
    const known = this.listings.get(folder)?.filter(({ name }) => name.startsWith(prefix));
    const entries = known ?? this.store.list(folder, prefix);
    if (prefix === "") this.listings.set(folder, entries);
    return entries;
  }
}
