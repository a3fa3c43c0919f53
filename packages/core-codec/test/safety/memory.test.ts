import { spawnSync } from "node:child_process";
import { array, encode, failure, map, record } from "../support";

/** Runs in a process with a small heap. `bytesOf` builds the datum from the helpers given. */
function decodeInSmallHeap(
  schema: unknown,
  bytesOf: string,
  before = "",
  flag = "--max-old-space-size=128",
): string {
  const script = `
    const { createDecoder, createEncoder } = require("@avro-bridge/core-codec");
    const long = createEncoder("long");
    const repeat = (count, item) => Buffer.alloc(count * item.length, item);
    const block = (count, item) => Buffer.concat([long(count), repeat(count, item), long(0)]);
    const tree = (depth) =>
      depth === 0 ? long(0) : Buffer.concat([long(1), repeat(2, tree(depth - 1))]);
    const decode = createDecoder(${JSON.stringify(JSON.stringify(schema))});
    ${before}
    try {
      console.log("items:", decode(${bytesOf}).length);
    } catch (error) {
      console.log(error.family, error.code, error.message);
    }`;
  const flags = [flag, "-e", script];
  const { stdout, stderr } = spawnSync(process.execPath, flags, { cwd: __dirname });
  return `${stdout}${stderr}`;
}

const ZERO = "Buffer.of(0)";
const FLAG = record("Flag", { on: "boolean" });

test.each<[string, unknown, string]>([
  ["booleans", array("boolean"), `block(6e7, ${ZERO})`],
  [
    "booleans in short blocks",
    array("boolean"),
    `repeat(5e5, block(100, ${ZERO}).subarray(0, -1))`,
  ],
  ["records", array(FLAG), `block(6e6, ${ZERO})`],
  ["buffers", array("bytes"), "block(5e6, Buffer.of(2, 0))"],
  ["short arrays of longs", array(array("long")), "block(6e4, block(999, Buffer.of(2)))"],
  ["empty maps", array(map("int")), `block(6e6, ${ZERO})`],
  [
    "tree nodes",
    ["null", record("Tree", { left: ["null", "Tree"], right: ["null", "Tree"] })],
    "tree(24)",
  ],
  [
    "map entries",
    map("null"),
    `(() => {
      const bytes = block(7e6, Buffer.from("\\x08aaaa"));
      for (let i = 0, at = 5; i < 7e6; i++, at += 5)
        for (let j = 0; j < 4; j++) bytes[at + j] = 63 + ((i >> (6 * j)) & 63);
      return bytes;
    })()`,
  ],
])("a datum of more %s than the heap holds is refused", (_, schema, bytesOf) => {
  expect(decodeInSmallHeap(schema, bytesOf)).toMatch(
    /^data LIMIT_EXCEEDED .*--max-old-space-size\n$/,
  );
});

test.each([60, 110])("with %i MiB of other data, the datum is not blamed", (mib) => {
  const fill = `globalThis.held = Array.from({ length: ${mib} }, () => Array(2 ** 17).fill(1));`;
  expect(decodeInSmallHeap(array(FLAG), `block(1.5e6, ${ZERO})`, fill)).toMatch(
    /^infrastructure OUT_OF_MEMORY .*other data fills .*--max-old-space-size\n$/,
  );
});

test("a heap that V8 divides itself is guarded too", () => {
  const run = (count: number) =>
    decodeInSmallHeap(array(FLAG), `block(${count}, ${ZERO})`, "", "--max-heap-size=128");
  expect(run(1e6)).toBe("items: 1000000\n");
  expect(run(6e6)).toMatch(/^data LIMIT_EXCEEDED/);
});

test("a buffer that the system cannot give is not the value's fault", () => {
  const allocate = jest.spyOn(Buffer, "allocUnsafeSlow").mockImplementation(() => {
    throw new RangeError("Array buffer allocation failed");
  });
  const error = failure(() => encode(array("bytes"), [Buffer.alloc(1e6)]));
  allocate.mockRestore();
  expect(error).toMatchObject({ family: "infrastructure", code: "OUT_OF_MEMORY" });
});

test("a datum of many values that the heap holds is read", () => {
  expect(decodeInSmallHeap(array(FLAG), `block(1.5e6, ${ZERO})`)).toBe("items: 1500000\n");
});
