import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { deflateRawSync } from "node:zlib";
import type { Limits } from "@avro-bridge/core-codec";
import { FILE_CODECS, openAvroFile, openAvroStream } from "@avro-bridge/core-codec/container";
import {
  blockOf,
  collect,
  errorLike,
  fileOf,
  headerOf,
  long,
  MARKER,
  temporaryFolder,
} from "./support";

const folder = temporaryFolder();

function open(bytes: Buffer, limits?: Limits) {
  writeFileSync(join(folder(), "bad.avro"), bytes);
  return openAvroFile(join(folder(), "bad.avro"), { limits });
}
const read = (bytes: Buffer, limits?: Limits) => [...open(bytes, limits).records()];

function readInRanges(bytes: Buffer, size: number) {
  const file = open(bytes);
  const starts = Array.from({ length: Math.ceil(file.size / size) }, (_, n) => n * size);
  return starts.flatMap((start) => [...file.records({ range: { start, end: start + size } })]);
}

const words = ["alpha", "bravo", "charlie", "delta"];
const hex = (text: string) => Buffer.from(text, "hex");

describe.each(FILE_CODECS)("%s", (codec) => {
  const whole = fileOf('"string"', words, { codec, blockBytes: 14 });
  const endsBlock = (length: number) => whole.subarray(0, length).subarray(-16).equals(MARKER);

  test("a file cut anywhere but between blocks is an error, however it is read", async () => {
    for (let length = 0; length < whole.length; length++) {
      if (endsBlock(length)) continue;
      const cut = whole.subarray(0, length);
      const error = errorLike({ code: "DAMAGED_FILE", family: "data" }, "bad.avro: the ");
      expect(() => read(cut)).toThrow(error);
      expect(() => readInRanges(cut, 20)).toThrow(error);
      const stream = openAvroStream([cut], { sourceName: "bad.avro" });
      await expect(stream.then((file) => collect(file.records()))).rejects.toEqual(error);
    }
  });

  test("a damaged sync marker is found, wherever ranges are cut", () => {
    const first = whole.indexOf(MARKER) + 16;
    const damaged = Buffer.from(whole).fill(
      0,
      whole.indexOf(MARKER, first),
      whole.indexOf(MARKER, first) + 1,
    );
    for (const size of [1, 7, 30, 1000]) {
      expect(() => readInRanges(damaged, size)).toThrow(
        errorLike(
          { code: "DAMAGED_FILE", offset: first },
          `bad.avro: the block at offset ${first} is damaged`,
        ),
      );
    }
  });

  test("a block may be as large as limits.maxBytes, and no larger", () => {
    const bytes = fileOf('"string"', ["x".repeat(3_000_000)], { codec });
    expect(read(bytes, { maxBytes: 3_000_004 })).toHaveLength(1);
    expect(() => read(bytes, { maxBytes: 3_000_003 })).toThrow(
      errorLike({ code: "LIMIT_EXCEEDED" }, "holds more bytes than limits.maxBytes (3000003)"),
    );
  });
});

const zstandardRun = (last: number) =>
  Buffer.concat([Buffer.of(2 + last, 0, 0x10), Buffer.from("x")]);

test.each([
  ["a negative count", "null", blockOf(-1, long(1)), "DAMAGED_FILE", "negative count"],
  ["a negative size", "null", blockOf(1, long(1), -1), "DAMAGED_FILE", "negative count or size"],
  ["an endless number", "null", Buffer.alloc(30, 0xff), "DAMAGED_FILE", "more than 64 bits"],
  ["a huge size", "null", blockOf(1, long(1), 2n ** 62n), "LIMIT_EXCEEDED", "limits.maxBytes"],
  ["a huge count", "null", blockOf(2n ** 62n, long(1)), "DAMAGED_FILE", "fails at record 2 of"],
  ["a count too low", "null", blockOf(1, hex("0204")), "DAMAGED_FILE", "bytes are left"],
  ["a count of 0 with data", "null", blockOf(0, long(1)), "DAMAGED_FILE", "bytes are left"],
  [
    "cut deflate data",
    "deflate",
    blockOf(1, deflateRawSync("\x02").subarray(0, 1)),
    "DAMAGED_FILE",
    "not valid deflate",
  ],
  [
    "a wrong checksum",
    "snappy",
    blockOf(1, hex("01000200000000")),
    "DAMAGED_FILE",
    "checksum is wrong",
  ],
  [
    "a Snappy literal of length -5",
    "snappy",
    blockOf(1, hex("01fcfaffffff0000000000")),
    "DAMAGED_FILE",
    "not valid snappy",
  ],
  [
    "Snappy data that claims 4 GiB",
    "snappy",
    blockOf(1, hex("ffffffff0f0000000000")),
    "LIMIT_EXCEEDED",
    "maxBytes",
  ],
  [
    "no Zstandard frame",
    "zstandard",
    blockOf(1, hex("0102030405060708")),
    "DAMAGED_FILE",
    "not valid zstandard",
  ],
  [
    "a Zstandard frame of 1 GiB that states no size",
    "zstandard",
    blockOf(
      1,
      Buffer.concat([hex("28b52ffd0058"), ...Array(8191).fill(zstandardRun(0)), zstandardRun(1)]),
    ),
    "LIMIT_EXCEEDED",
    "maxBytes",
  ],
])("a block with %s is refused", (_, codec, block, code, text) => {
  const header = headerOf({ "avro.schema": '"int"', "avro.codec": codec });
  expect(() => read(Buffer.concat([header, block]))).toThrow(
    errorLike({ code, family: "data", offset: header.length }, text),
  );
});

test.each([
  ["no bytes", Buffer.of(), "DAMAGED_FILE", "the file is empty"],
  ["JSON", Buffer.from('{"a":1}'), "DAMAGED_FILE", "this is not an Avro file"],
  ["no schema", headerOf({}), "DAMAGED_FILE", "avro.schema is missing"],
  ["a bad schema", headerOf({ "avro.schema": "{" }), "INVALID_SCHEMA", "has an unusable schema"],
  [
    "another codec",
    headerOf({ "avro.schema": '"int"', "avro.codec": "lz4" }),
    "UNSUPPORTED_TYPE",
    'codec "lz4"',
  ],
  ["endless entries", Buffer.concat([hex("4f626a01"), long(2n ** 60n)]), "DAMAGED_FILE", "entries"],
  ["a huge entry", Buffer.concat([hex("4f626a0102"), long(2n ** 40n)]), "LIMIT_EXCEEDED", "limits"],
])("a file with %s is refused", (_, bytes, code, text) => {
  expect(() => open(bytes)).toThrow(errorLike({ code, family: "data", offset: 0 }, text));
});

test("records of no bytes are bounded", () => {
  const header = headerOf({ "avro.schema": '"null"' });
  expect(read(Buffer.concat([header, blockOf(3, Buffer.of())]))).toEqual([null, null, null]);
  expect(() => read(Buffer.concat([header, blockOf(2n ** 62n, Buffer.of())]))).toThrow(
    errorLike({ code: "LIMIT_EXCEEDED" }, "limits.maxZeroWidthItems"),
  );
});

test("a bad record is named by block, number and field", () => {
  const schema = '{"type":"record","name":"R","fields":[{"name":"text","type":"string"}]}';
  const header = headerOf({ "avro.schema": schema });
  const bytes = Buffer.concat([header, blockOf(1, hex("0261")), blockOf(2, hex("026102ff"))]);
  const offset = header.length + 20;
  expect(() => read(bytes)).toThrow(
    errorLike(
      { code: "DAMAGED_FILE", offset, path: "text" },
      `offset ${offset} fails at record 2 of 2`,
    ),
  );
});

test("a record that holds the sync marker is never read twice", () => {
  const lookalike = Buffer.concat([Buffer.alloc(40), MARKER, blockOf(1, hex("00"))]);
  const bytes = fileOf('"bytes"', [lookalike], { codec: "null" });
  expect(read(bytes)).toEqual([lookalike]);
  expect(() => readInRanges(bytes, 20)).toThrow("cannot be read in parts");
});

test("a marker that overlaps itself never makes a range start in the wrong place", () => {
  const zeros = [0, 0, 0, 0, 0, 0];
  const bytes = fileOf('"int"', zeros, {
    codec: "null",
    syncMarker: Buffer.alloc(16),
    blockBytes: 2,
  });
  expect(read(bytes)).toEqual(zeros);
  expect(() => readInRanges(bytes, 1)).toThrow("cannot be read in parts");
});

test("a metadata key called __proto__ is a key like any other", () => {
  const { metadata } = open(headerOf({ "avro.schema": '"int"', ["__proto__"]: "x" }));
  expect(Object.entries(metadata)).toEqual([["__proto__", Buffer.from("x")]]);
});
