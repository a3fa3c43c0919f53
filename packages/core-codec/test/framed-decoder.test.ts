import { spawnSync } from "node:child_process";

// Unbounded, the schemas alone would take 200 MB.
const script = `
  const { AvroBridgeError } = require("@avro-bridge/core-codec");
  const { FramedDecoder } = require("@avro-bridge/core-codec/internal/codec");
  const framing = { read: (bytes) => ({ schemaId: bytes.readInt32BE(), bodyStart: 4 }) };
  const decoder = new FramedDecoder(framing);
  const payload = Buffer.from([0, 0, 0, 0, 2]);
  let [fetches, sum, unknown] = [0, 0, 0];
  function fetchSchema(id) {
    fetches++;
    if (id % 20) throw new AvroBridgeError("data", "UNKNOWN_SCHEMA_ID", "no such id");
    return JSON.stringify({ type: "int", doc: String(id).padEnd(40000) });
  }
  for (const id of [...Array(100000).keys(), 99980, 0]) {
    payload.writeInt32BE(id);
    try { sum += decoder.decode(payload, undefined, fetchSchema); } catch { unknown++; }
  }
  console.log(sum, unknown, fetches);
`;

test("100,000 distinct ids fit a small heap: a recent one is kept, and an old one fetched again", () => {
  const options = { cwd: __dirname, encoding: "utf8" } as const;
  const { stdout, stderr } = spawnSync(
    process.execPath,
    ["--max-old-space-size=128", "-e", script],
    options,
  );
  expect([stdout, stderr]).toEqual(["5002 95000 100001\n", ""]);
}, 180_000);
