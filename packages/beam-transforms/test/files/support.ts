import { mkdtempSync, readdirSync, realpathSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import {
  createAvroFileWriter,
  type FileEncoderOptions,
  openAvroFile,
} from "@avro-bridge/core-codec/container";

/** Gives each test a new folder, and a function for paths in it. */
export function temporaryFolder(): (...names: string[]) => string {
  let folder: string;
  beforeEach(() => void (folder = realpathSync(mkdtempSync(join(tmpdir(), "avro-bridge-")))));
  afterEach(() => rmSync(folder, { recursive: true }));
  return (...names) => join(folder, ...names);
}

export const schema = { type: "record", name: "Row", fields: [{ name: "id", type: "int" }] };
export const rows = (count: number, first = 0) =>
  Array.from({ length: count }, (_, n) => ({ id: first + n }));
export const byId = (records: unknown[]) =>
  (records as { id: number }[]).toSorted((a, b) => a.id - b.id);

export function saveRows(path: string, records: unknown[], options?: FileEncoderOptions) {
  const writer = createAvroFileWriter(path, schema, options);
  records.forEach(writer.write);
  writer.close();
}

/** The Avro files at any depth that are not hidden. */
export const filesIn = (folder: string) =>
  (readdirSync(folder, { recursive: true }) as string[])
    .filter((name) => /^[^.].*\.avro$/.test(name))
    .sort();

/** The records of every file in a folder that is not hidden. */
export function rowsIn(folder: string) {
  return byId(filesIn(folder).flatMap((name) => [...openAvroFile(join(folder, name)).records()]));
}
