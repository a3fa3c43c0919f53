import type { ByteRange } from "@avro-bridge/core-codec/container";
import type { FileSource } from "@avro-bridge/core-codec/internal/codec";

/** A file as it was when it was listed. */
export interface StoredFile {
  /** An object's name, or an absolute path on disk. */
  readonly key: string;
  readonly size: number;
  /** An object's ETag or generation. A disk has none that two machines would agree on. */
  readonly version?: string;
}

/** A name in a folder. One that is `misnamed` is not UTF-8, so no string can open it. */
export interface Entry {
  readonly name: string;
  readonly kind: "file" | "folder" | "misnamed";
  /** Set where the listing tells it. */
  readonly file?: StoredFile;
}

/** A file that is being written. It appears whole at `commit`, in place of any of that name. */
export interface NewFile {
  /** How many of its bytes are in memory. */
  readonly heldBytes?: number;
  /** The bytes must not be changed afterwards. */
  append(bytes: Uint8Array): void;
  commit(): void;
  /** Does nothing after `commit`. */
  discard(): void;
}

/**
 * A disk or a bucket. Every call blocks. A folder is the start of its files' keys: it ends with
 * `/`, unless it is the empty root of a bucket.
 */
export interface Store {
  /** The path or URL that users know a key by. */
  nameOf(key: string): string;
  /** The one key of a file or folder that links give several. */
  realKey(key: string): string;
  /** Undefined if there is nothing, or a folder. */
  stat(key: string): StoredFile | undefined;
  /** The entries whose names start with `prefix`; none if there is no such folder. */
  list(folder: string, prefix?: string): Entry[];
  /** The entries of a folder and of all below it, where that is quicker than one by one. */
  listTree?(folder: string): Map<string, Entry[]>;
  /** `wanted` is the part to fetch ahead; the rest can be read too. */
  open(file: StoredFile, wanted: ByteRange): FileSource;
  create(key: string): NewFile;
  /** Each file appears whole under its new key, in place of any there. It may keep the old one too. */
  move(moves: readonly { readonly file: StoredFile; readonly to: string }[]): void;
  /** Passes over what is not there. */
  remove(keys: readonly string[]): void;
  removeFolder(folder: string): void;
}

/** The bytes of a file from `start` on. */
export function* chunksOf(store: Store, file: StoredFile, start = 0): Generator<Buffer, void> {
  const source = store.open(file, { start, end: file.size });
  for (let position = start; position < file.size;) {
    const chunk = source.chunkAt(position);
    position += chunk.length;
    yield chunk;
  }
}

/** Writes a file whole, or leaves nothing. */
export function writeFile(store: Store, key: string, chunks: Iterable<Uint8Array>): void {
  const file = store.create(key);
  try {
    for (const chunk of chunks) file.append(chunk);
    file.commit();
  } finally {
    file.discard();
  }
}
