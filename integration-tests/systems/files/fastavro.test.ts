import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import {
  createAvroFileWriter,
  FILE_CODECS,
  type FileCodec,
  openAvroFile,
} from "@avro-bridge/core-codec/container";
import { type Fastavro, installFastavro, reading, schema } from "./readings";

// Enough for several blocks.
const COUNT = 3000;
const READ_CODECS = [...FILE_CODECS, "bzip2", "xz"];
const readings = Array.from({ length: COUNT }, (_, n) => reading(n));
const folder = mkdtempSync(join(tmpdir(), "avro-bridge-"));
let fastavro: Fastavro;

beforeAll(async () => {
  fastavro = await installFastavro();
  await fastavro.write(folder, COUNT, READ_CODECS);
}, 600_000);
afterAll(() => rmSync(folder, { recursive: true }));

function save(records: unknown[], codec: FileCodec) {
  const path = join(folder, "ours.avro");
  const writer = createAvroFileWriter(path, schema, { codec });
  records.forEach(writer.write);
  writer.close();
  return [path];
}

test.each(READ_CODECS)("we read fastavro's %s file", (codec) => {
  const file = openAvroFile(join(folder, `${codec}.avro`));
  expect(file.codec).toBe(codec);
  expect([...file.records()]).toEqual(readings);
});

test.each(FILE_CODECS)("fastavro reads our %s file", async (codec) => {
  await expect(fastavro.check(save(readings, codec), COUNT, codec)).resolves.toBeUndefined();
});

test("fastavro reads our empty file, and its check notices a changed value", async () => {
  await fastavro.check(save([], "deflate"), 0, "deflate");
  const changed = save([{ ...reading(0), price: "-5.01" }], "null");
  await expect(fastavro.check(changed, 1, "null")).rejects.toThrow("are not the 1 expected");
});
