import { decode, encode, thrownBy } from "./support/shuffle";

const codeOf = (hex: string) => thrownBy(() => decode(Buffer.from(hex, "hex"))).code;

test("every prefix of an element is truncated", () => {
  const bytes = encode({ a: [1.5, 2n, 2n ** 70n, "text", "😀", Buffer.from("ab"), new Date(0)] });
  for (let length = 0; length < bytes.length; length++) {
    expect(codeOf(bytes.subarray(0, length).toString("hex"))).toBe("TRUNCATED");
  }
});

test.each([
  ["an array of four billion items", "a10dffffffff0f", "TRUNCATED"],
  ["nested arrays that each claim a million items", `a1${"0dc0843d".repeat(2_000)}`, "TRUNCATED"],
  ["four gigabytes of bytes", "a10affffffff0f", "TRUNCATED"],
  ["a count of more than 32 bits", "a10dffffffffff01", "MALFORMED"],
  ["nesting without end", `a1${"0d01".repeat(100_000)}`, "LIMIT_EXCEEDED"],
  ["an unknown tag", "a17f", "MALFORMED"],
  ["a Map entry that is not a pair", "a1100101", "MALFORMED"],
  ["a class that is not registered", "a114027800", "MALFORMED"],
])("%s is refused", (_, hex, code) => {
  expect(codeOf(hex)).toBe(code);
});
