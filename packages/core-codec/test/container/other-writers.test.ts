import {
  createAvroFileEncoder,
  openAvroStream,
  type OpenOptions,
  type RecordOptions,
} from "@avro-bridge/core-codec/container";
import { blockOf, collect, errorLike, fileOf, headerOf } from "./support";

const read = async (file: Buffer, options?: RecordOptions, open?: OpenOptions) =>
  collect((await openAvroStream([file], open)).records(options));

// From Python's bz2 and lzma: the bytes 2, 4 and 6; and 300,000 zeros.
describe.each([
  [
    "bzip2",
    "QlpoOTFBWSZTWRSIt+oAAABAABUAIAAhmBmEYXckU4UJAUiLfqA=",
    "QlpoOTFBWSZTWd9HTW8AAkxAgMAABAAACCAAMMwFKaYURsRRHi7kinChIb6Omt4=",
  ],
  [
    "xz",
    "/Td6WFoAAATm1rRGAgAhARYAAAB0L+WjAQACAgQGAAAJJI/Z4iHH2gABGwMLL7kQH7bzfQEAAAAABFla",
    "/Td6WFoAAATm1rRGAgAhARYAAAB0L+Wj5JPfAG9dAABv/f//o7f/Rz5IFXI5YVG4kijmo4YH+e7kHoLTL8U6PAFLsX7JiopNL6MN2X+m44wjEVPgWRjFdYrid/i2lH8MasDedElk4ulcU7IE2PdEDKtfDW1G6eXDdoi3llestk3haR1v+0uIEGw1jEDBAAAAH58pcZX/q9AAAYsB4KcSAHhj/vixxGf7AgAAAAAEWVo=",
  ],
] as const)("%s", (codec, ...texts) => {
  const [three, zeros] = texts.map((text) => Buffer.from(text, "base64")) as [Buffer, Buffer];
  const fileWith = (count: number, data: Buffer) =>
    Buffer.concat([
      headerOf({ "avro.schema": '"int"', "avro.codec": codec }),
      blockOf(count, data),
    ]);

  test("is read, up to the limit on a block's size", async () => {
    expect(await read(fileWith(3, three))).toEqual([1, 2, 3]);
    const large = fileWith(300_000, zeros);
    expect(await read(large, {}, { limits: { maxBytes: 300_000 } })).toHaveLength(300_000);
    await expect(read(large, {}, { limits: { maxBytes: 299_999 } })).rejects.toEqual(
      errorLike({ code: "LIMIT_EXCEEDED" }, "limits.maxBytes"),
    );
  });

  test("a block that is cut anywhere, or runs on, is damaged", async () => {
    const cuts = Array.from(three, (_, length) => three.subarray(0, length));
    for (const data of [...cuts, Buffer.concat([three, Buffer.of(1)])]) {
      await expect(read(fileWith(3, data))).rejects.toMatchObject({ code: "DAMAGED_FILE" });
    }
  });

  test("a changed byte never gives other values", async () => {
    for (let at = 0; at < three.length; at++) {
      const data = Buffer.from(three);
      data[at]! ^= 0x10;
      const outcome = await read(fileWith(3, data)).catch((error) => error.code);
      expect([[1, 2, 3], "DAMAGED_FILE"]).toContainEqual(outcome);
    }
  });

  test("is not written", () => {
    expect(() => createAvroFileEncoder("int", { codec })).toThrow('"codec" must be "null" or');
  });
});

describe("Spark's calendar", () => {
  const date = { type: "int", logicalType: "date" };
  const version = (number: string) => ({ "org.apache.spark.version": number });
  const legacy = { ...version("3.5.0"), "org.apache.spark.legacyDateTime": "" };
  const stored = (schema: object, value: unknown, metadata: Record<string, string>) =>
    fileOf(schema, [value], { logicalTypes: false, metadata });

  test.each([
    [legacy, "0001-01-01"],
    [version("2.4.8"), "0001-01-01"],
    [version("3.5.0"), "0000-12-30"],
    [version("10.0.0"), "0000-12-30"],
    [{}, "0000-12-30"],
  ])("with the header %j, day -719164 is %s", async (metadata, day) => {
    expect(await read(stored(date, -719164, metadata))).toEqual([day]);
  });

  test("an old timestamp is corrected in UTC, and refused in another zone", async () => {
    const inZone = (zone: string) =>
      stored({ type: "long", logicalType: "timestamp-millis" }, -719164 * 86_400_000, {
        ...legacy,
        "org.apache.spark.timeZone": zone,
      });
    expect(await read(inZone("UTC"))).toEqual([new Date("0001-01-01T00:00:00Z")]);
    await expect(read(inZone("Asia/Tokyo"))).rejects.toMatchObject({ code: "OUT_OF_RANGE" });
  });

  test.each([true, false])(
    "a copy with its header keeps its dates (logicalTypes: %s)",
    async (logicalTypes) => {
      const original = await openAvroStream([stored(date, -719164, legacy)]);
      const records = await collect(original.records({ logicalTypes }));
      const copy = fileOf(date, records, { logicalTypes, metadata: original.metadata });
      expect(await read(copy)).toEqual(["0001-01-01"]);
    },
  );
});

test("files take converters and Connect's types", async () => {
  const schema = { type: "int", "connect.name": "io.debezium.time.Date" };
  const converters = {
    date: { decode: (day: any) => ({ day }), encode: ({ day }: any) => day },
  };
  const options = { connectTypes: true, converters };
  const file = fileOf(schema, [{ day: "1970-01-03" }], options);
  expect(await read(file)).toEqual([2]);
  expect(await read(file, options)).toEqual([{ day: "1970-01-03" }]);
});
