import fc from "fast-check";
import { decodeText, readLines, readTextFile } from "@avro-bridge/core-codec/internal/support";

const utf16 = (text: string) => Buffer.from(text, "utf16le");
const encodings: Record<string, (text: string) => Buffer> = {
  "UTF-8": (text) => Buffer.from(text),
  "UTF-8 with a mark": (text) => Buffer.from(`\ufeff${text}`),
  "UTF-16LE": utf16,
  "UTF-16LE with a mark": (text) => utf16(`\ufeff${text}`),
  "UTF-16BE": (text) => utf16(text).swap16(),
  "UTF-16BE with a mark": (text) => utf16(`\ufeff${text}`).swap16(),
};

async function linesOf(bytes: Buffer, chunkSize = bytes.length) {
  const chunks = [];
  for (let at = 0; at < bytes.length; at += chunkSize) {
    chunks.push(bytes.subarray(at, at + chunkSize));
  }
  const lines = [];
  for await (const line of readLines(chunks, "in.jsonl")) lines.push(line);
  return lines;
}

describe.each(Object.entries(encodings))("%s", (_, encode) => {
  // U+0A05 next to U+0100 holds the bytes of a UTF-16 line feed across two code units.
  const tricky = '{"a":"é\u0100\u0a05\u0100🚀\ufffd"}';

  test("decodes to the same text", () => {
    expect(decodeText(encode(tricky), "a.json")).toBe(tricky);
    expect(decodeText(encode("1"), "a.json")).toBe("1");
    expect(decodeText(encode(""), "a.json")).toBe("");
  });

  test("gives the same lines for any line end and chunk size", async () => {
    const lineEnd = fc.constantFrom("\n", "\r\n", "\r");
    const property = fc.asyncProperty(
      lineEnd,
      fc.boolean(),
      fc.integer({ min: 1, max: 40 }),
      async (end, final, size) => {
        const text = ["1", "", " \t", tricky, "\ufeff2"].join(end) + (final ? end : "");
        expect(await linesOf(encode(text), size)).toEqual([
          { text: "1", line: 1 },
          { text: tricky, line: 4 },
          { text: "2", line: 5 },
        ]);
      },
    );
    await fc.assert(property, { seed: 1, numRuns: 60 });
  });
});

describe.each([
  [
    "Latin-1",
    Buffer.from("a\r\nb\r\ncaf\xe9\r\nd", "latin1"),
    "line 3: the text is not valid UTF-8",
  ],
  [
    "a fault after a real U+FFFD",
    Buffer.from("efbfbd0aff", "hex"),
    "line 2: the text is not valid",
  ],
  ["a cut character", Buffer.from("a\n€").subarray(0, -1), "line 2: the text is not valid UTF-8"],
  ["a lone surrogate", utf16("a\n\ud800b"), "line 2: the text is not valid UTF-16LE"],
  ["half a code unit", utf16("a\nbc").subarray(0, -1), "line 2: the text is not valid UTF-16LE"],
  ["UTF-32", Buffer.from("fffe00007b000000", "hex"), "line 1: found a NUL character"],
])("%s", (_, bytes, problem) => {
  const error = { code: "INVALID_TEXT", message: expect.stringContaining(`in.jsonl, ${problem}`) };

  test("is refused with the file and line", async () => {
    expect(() => decodeText(bytes, "in.jsonl")).toThrow(expect.objectContaining(error));
    await expect(linesOf(bytes)).rejects.toMatchObject(error);
    await expect(linesOf(bytes, 1)).rejects.toMatchObject(error);
  });
});

test("a missing file and a folder are named as such", () => {
  expect(() => readTextFile("absent.avsc")).toThrow(
    expect.objectContaining({
      code: "FILE_NOT_FOUND",
      family: "configuration",
      message: "cannot read absent.avsc: no such file or directory",
    }),
  );
  expect(() => readTextFile(__dirname)).toThrow(`cannot read ${__dirname}: it is a folder`);
});
