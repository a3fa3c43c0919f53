import { mkdirSync, readdirSync, symlinkSync } from "node:fs";
import {
  CreateValues,
  ReadFromAvroFiles,
  runPipeline,
  WriteToAvroFiles,
  type WriteToAvroFilesOptions,
} from "@avro-bridge/beam-transforms";
import { runTransform } from "@avro-bridge/beam-transforms/testing";
import { openAvroFile } from "@avro-bridge/core-codec/container";
import { fixedWindows, windowInto } from "apache-beam";
import { rows, rowsIn, saveRows, schema, temporaryFolder } from "./support";

const at = temporaryFolder();

function write(records: unknown[], options: Partial<WriteToAvroFilesOptions> = {}) {
  return runTransform(
    new WriteToAvroFiles({ path: at("rows"), schema, ...(options as object) }),
    records,
  );
}

test("writes even shards with the chosen codec and metadata, and gives their paths", async () => {
  const paths = await write(rows(3000), {
    shards: 3,
    codec: "zstandard",
    metadata: { job: "nightly" },
  });
  const names = [0, 1, 2].map((n) => `rows-0000${n}-of-00003.avro`);
  expect(paths).toEqual(names.map((name) => at(name)));
  expect(readdirSync(at())).toEqual(names);
  expect(rowsIn(at())).toEqual(rows(3000));
  for (const file of paths.map((path) => openAvroFile(path))) {
    expect(file).toMatchObject({ codec: "zstandard", metadata: { job: Buffer.from("nightly") } });
    expect([...file.records()]).toHaveLength(1000);
  }
});

test.each([
  ["new/deep/rows", "new/deep/rows-00000-of-00001.avro"],
  ["rows.avro", "rows-00000-of-00001.avro"],
  ["new/", "new/part-00000-of-00001.avro"],
  [".", "part-00000-of-00001.avro"],
])("the path %s gives %s", async (path, name) => {
  expect(await write(rows(1), { path: at(path) })).toEqual([at(name)]);
});

test.each([
  [0, undefined, 1],
  [0, 2, 2],
  [1, 3, 3],
])("%i records in %s shards give %i valid files", async (count, shards, files) => {
  await write(rows(count), { shards });
  expect(readdirSync(at())).toHaveLength(files);
  expect(rowsIn(at())).toEqual(rows(count));
});

test("a rerun replaces every earlier shard, and touches nothing else", async () => {
  const others = ["rows-2-00000-of-00001.avro", "rows.avro", "xrows-00000-of-00001.avro"];
  for (const name of others) saveRows(at(name), []);
  await write(rows(30), { shards: 3 });
  await write(rows(4, 100), { shards: 2 });
  expect(readdirSync(at()).filter((name) => others.includes(name))).toEqual(others);
  expect(readdirSync(at())).toHaveLength(others.length + 2);
  expect(rowsIn(at())).toEqual(rows(4, 100));
});

test("a failed run leaves the earlier output as it was, and the next run clears up after it", async () => {
  await write(rows(3));
  const failing = write([...rows(50_000, 100), { id: "x" }, ...rows(5)]);
  await expect(failing).rejects.toMatchObject({ code: "INVALID_VALUE", path: "id" });
  expect(rowsIn(at())).toEqual(rows(3));
  await write(rows(1));
  expect(readdirSync(at())).toEqual(["rows-00000-of-00001.avro"]);
});

test("files can be rewritten in place", async () => {
  await write(rows(100), { shards: 4 });
  const { counters } = await runPipeline((root) => {
    const records = root.apply(new ReadFromAvroFiles({ path: at("rows-*") }));
    records.apply(new WriteToAvroFiles({ path: at("rows"), schema }));
  });
  expect(readdirSync(at())).toEqual(["rows-00000-of-00001.avro"]);
  expect(rowsIn(at())).toEqual(rows(100));
  expect(counters).toMatchObject({ "avro.decoded": 100, "avro.encoded": 100 });
});

test("one pipeline can write windowed records, and write twice", async () => {
  await runPipeline((root) => {
    const records = root.apply(new CreateValues(rows(10))).apply(windowInto(fixedWindows(60)));
    records.apply(new WriteToAvroFiles({ path: at("a/"), schema }));
    records.apply(new WriteToAvroFiles({ path: at("b/"), schema, shards: 2 }));
  });
  expect([rowsIn(at("a")), rowsIn(at("b"))]).toEqual([rows(10), rows(10)]);
});

test.each([
  ["out/rows", "out/rows.avro", undefined],
  ["out/", "out/part", undefined],
  ["out/new/rows", "link/new/rows", undefined],
  ["out/rows", "out/day=1/rows", () => "day=1"],
])("one pipeline cannot write to both %s and %s", async (first, second, folder) => {
  mkdirSync(at("out"));
  symlinkSync(at("out"), at("link"));
  const run = runPipeline((root) => {
    const records = root.apply(new CreateValues(rows(1)));
    records.apply(new WriteToAvroFiles({ path: at(first), schema, folder }));
    records.apply(new WriteToAvroFiles({ path: at(second), schema }));
  });
  await expect(run).rejects.toThrow("this pipeline already writes to");
});

test.each([
  [{ schema: undefined }, 'give "schema" or "schemaFile"'],
  [{ path: "hdfs://host/rows" }, "cannot be this hdfs:// URL"],
  [{ shards: 0 }, '"shards" must be an integer from 1 to 1000'],
  [{ codec: "zstd" }, '"zstandard"'],
  [{ metadata: { a: Buffer.of(1) } }, "an object of strings"],
])("refuses the options %j", (options: any, text) => {
  expect(() => new WriteToAvroFiles({ path: "rows", schema, ...options })).toThrow(text);
});
