const { Context, globalRegistry } = require("apache-beam/coders/coders");
const { GeneralObjectCoder } = require("apache-beam/coders/js_coders");
const coders = require("apache-beam/coders/standard_coders");
const { encodeAll, Long, Reader } = require("../support/fake-runner");

const { BytesCoder, InstantCoder, IterableCoder, LengthPrefixedCoder, StrUtf8Coder } = coders;
const hexOf = (coder, value) => Buffer.from(encodeAll(coder, [value])).toString("hex");
const decode = (coder, bytes) => coder.decode(new Reader(bytes), Context.needsDelimiters);
const roundTrip = (coder, value) => decode(coder, encodeAll(coder, [value]));

const awkward = () => [2 ** 40, NaN, -0, Buffer.from("a"), { $ref: "a", $id: 1 }, [undefined]];
const integers = [-1, 2 ** 40, -(2 ** 53) + 1, 2n ** 63n - 1n, -(2n ** 63n)];

module.exports = {
  "keeps values in the coder that workers look up": {
    run: () => roundTrip(globalRegistry().getCoder(GeneralObjectCoder.URN), awkward()),
    expected: awkward(),
  },

  "keeps values in the SDK's coder class, inside its iterable and length-prefix coders": {
    run: () => {
      const coder = new IterableCoder(new LengthPrefixedCoder(new GeneralObjectCoder()));
      return roundTrip(coder, awkward().values());
    },
    expected: awkward(),
  },

  "keeps 64-bit integers": {
    run: () => integers.map((value) => roundTrip(coders.VarIntCoder.INSTANCE, value)),
    expected: integers,
  },

  "writes 64-bit integers as Beam's other SDKs do": {
    run: () => [2 ** 40, -1n].map((value) => hexOf(coders.VarIntCoder.INSTANCE, value)),
    expected: ["808080808020", "ffffffffffffffffff01"],
  },

  "refuses a fraction as an integer": {
    run: () => hexOf(coders.VarIntCoder.INSTANCE, 1.5),
    expected: "threw INVALID_VALUE",
  },

  "keeps a string's leading U+FEFF": {
    run: () => [...roundTrip(new StrUtf8Coder(), "\ufeff😀")].map((c) => c.codePointAt(0)),
    expected: [0xfeff, 0x1f600],
  },

  "refuses a lone surrogate as UTF-8": {
    run: () => hexOf(new StrUtf8Coder(), "\ud800"),
    expected: "threw INVALID_VALUE",
  },

  "refuses a string as bytes": {
    run: () => hexOf(new BytesCoder(), "text"),
    expected: "threw INVALID_VALUE",
  },

  "refuses bytes that end early": {
    run: () => decode(new BytesCoder(), Buffer.from([5, 1])),
    expected: "threw TRUNCATED",
  },

  "gives bytes that are not a view of the chunk": {
    run() {
      const chunk = Buffer.from([1, 7]);
      const bytes = decode(new BytesCoder(), chunk);
      chunk.fill(0);
      return bytes[0];
    },
    expected: 7,
  },

  "reads a double from the middle of a buffer": {
    run: () =>
      decode(new coders.DoubleCoder(), Buffer.from("003ff8000000000000", "hex").subarray(1)),
    expected: 1.5,
    stockFails: false,
  },

  "writes and reads timestamps as the SDK does": {
    run: () =>
      ["-9223372036854775", "-1", "1454293425000"].map((millis) => [
        hexOf(InstantCoder.INSTANCE, Long.fromString(millis)),
        String(roundTrip(InstantCoder.INSTANCE, Long.fromString(millis))),
      ]),
    expected: [
      ["7fdf3b645a1cac09", "-9223372036854775"],
      ["7fffffffffffffff", "-1"],
      ["800001529aa49b68", "1454293425000"],
    ],
    stockFails: false,
  },
};
