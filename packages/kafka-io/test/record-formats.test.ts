// These formats show only through a broker, so they are tested here by their built files.
import fc from "fast-check";

const { BatchBuilder } = require("../dist/records/batch-builder");
const { decompressBatch, sealBatch } = require("../dist/records/compression");
const { partitionOfKey } = require("../dist/records/partition-of-key");
const { readBatch } = require("../dist/records/read-records");
const { unpackRecord } = require("../dist/stream/unpack-record");
const { deadLetterRecord } = require("../dist/write/dead-letter-record");

const everything = { topic: "t", partition: 0, start: 0, end: Infinity };
const bytes = fc.option(
  fc.uint8Array({ maxLength: 300, size: "max" }).map((array) => Buffer.from(array)),
);
const records = fc.array(
  fc.record(
    {
      key: bytes,
      value: bytes,
      headers: fc.array(fc.record({ key: fc.string({ unit: "grapheme" }), value: bytes }), {
        maxLength: 3,
      }),
      time: fc.integer({ min: 0, max: 8.64e15 }),
    },
    { noNullPrototype: true },
  ),
  { minLength: 1 },
);

function batchOf(list: unknown[]): Buffer {
  const builder = new BatchBuilder();
  for (const record of list) builder.add(record);
  return builder.finish();
}

test("any records come back from a batch, in any compression", () => {
  const compressions = fc.constantFrom("none", "gzip", "snappy", "lz4", "zstd");
  const property = fc.property(records, compressions, (list, compression) => {
    const found = readBatch(decompressBatch(sealBatch(batchOf(list), compression)), everything);
    expect(
      found.map(({ key, value, headers, timestamp }: any) => ({
        key,
        value,
        headers,
        time: +timestamp,
      })),
    ).toEqual(list);
  });
  fc.assert(property, { seed: 5, numRuns: 100 });
});

test("a batch that is cut short, or declares another count, is an error", () => {
  const record = {
    key: null,
    value: Buffer.from("value"),
    headers: [{ key: "h", value: null }],
    time: 1,
  };
  const batch = batchOf([record, record]);
  const malformed = expect.objectContaining({ code: "MALFORMED" });
  for (let length = 61; length < batch.length; length++) {
    expect(() => readBatch(batch.subarray(0, length), everything)).toThrow(malformed);
  }
  for (const count of [-1, 1, 3, 2 ** 31 - 1]) {
    batch.writeInt32BE(count, 57);
    expect(() => readBatch(batch, everything)).toThrow(malformed);
  }
});

test.each([-1n, 1_700_000_000_000_000_000n])("the time %d is no Date, and is left out", (time) => {
  const batch = batchOf([{ key: null, value: null, headers: [], time: 0 }]);
  batch.writeBigInt64BE(time, 27);
  expect(readBatch(batch, everything)[0].timestamp).toBeUndefined();
});

// The hashes that Apache Kafka's own tests expect of Utils.murmur2.
test.each([
  ["21", -973932308],
  ["abc", 479470107],
  ["foobar", -790332482],
  ["a-little-bit-long-string", -985981536],
  ["a-little-bit-longer-string", -1486304829],
])("the key %j is hashed as in Java", (key, hash) => {
  expect(partitionOfKey(Buffer.from(key), 2 ** 31)).toBe(hash & 0x7fffffff);
});

test("the dead letter of bare bytes names no origin", () => {
  const element = Buffer.from("junk");
  const { value, headers } = deadLetterRecord({ element, code: "TRUNCATED", message: "short" });
  expect(value).toBe(element);
  expect(headers.map(({ key }: any) => key)).toEqual(["dead-letter.code", "dead-letter.message"]);
});

test("the dead letter of a decoded message names its origin, but a user's own fields are none", () => {
  const origin = { topic: "t", partition: 1, offset: 2n };
  const namesOf = (element: object) =>
    deadLetterRecord({ element, code: "INVALID_VALUE", message: "" }).headers.map(
      ({ key }: any) => key,
    );
  expect(namesOf({ value: { id: 1 }, ...origin })).toContain("dead-letter.offset");
  expect(namesOf({ id: 1, ...origin })).not.toContain("dead-letter.offset");
});

test("a streamed record in a checkpoint keeps its meaning", () => {
  const packed =
    "01 00000002 0020000000000001 0000018bcfe56800 00000000 ffffffff 0000000168 00000001ff";
  const golden = Buffer.from(packed.replaceAll(" ", ""), "hex");
  expect(unpackRecord(golden, "t")).toEqual({
    key: Buffer.alloc(0),
    value: null,
    headers: [{ key: "h", value: Buffer.of(255) }],
    topic: "t",
    partition: 2,
    offset: 2n ** 53n + 1n,
    timestamp: new Date(1.7e12),
  });
  expect(() => unpackRecord(golden.fill(2, 0, 1), "t")).toThrow(/unknown format 2/);
});
