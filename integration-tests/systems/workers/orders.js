// Orders in three schema versions. In JavaScript, as workers load this file themselves.
const { createEncoder } = require("@avro-bridge/core-codec");
require("@avro-bridge/beam-runtime");
const { requireForSerialization } = require("apache-beam/serialization");

const fields = [
  { name: "id", type: "long" },
  { name: "customer", type: "string" },
  { name: "total", type: { type: "bytes", logicalType: "decimal", precision: 12, scale: 2 } },
  { name: "placedAt", type: { type: "long", logicalType: "timestamp-millis" } },
  { name: "weight", type: "double", default: 0 },
  { name: "token", type: ["null", "bytes"], default: null },
];

/** Each version adds a field. */
const schemas = [4, 5, 6].map((count) =>
  JSON.stringify({ type: "record", name: "Order", fields: fields.slice(0, count) }),
);
const encoders = schemas.map((schema) => createEncoder(schema, { extraFields: "ignore" }));

const FIRST_ID = 2n ** 62n;

function order(n) {
  return {
    id: FIRST_ID + BigInt(n),
    customer: `customer ${n % 1_000}`,
    total: `${n % 9_973}.${10 + (n % 90)}`,
    placedAt: new Date(1_700_000_000_000 + n),
    weight: [NaN, -0, n / 8, 2 ** 40 + n][n % 4],
    token: Buffer.from([n & 255, 0, 255]),
  };
}

/** Confluent's framing: a zero, the id, the datum. */
function frame(ids, version, value) {
  const prefix = Buffer.alloc(5);
  prefix.writeUInt32BE(ids[version], 1);
  return Buffer.concat([prefix, encoders[version](value)]);
}

/** Framed orders `from` up to `to`. One in `rarity` has the last version. */
function* messages({ from, to, ids, rarity }) {
  for (let n = from; n < to; n++) yield frame(ids, n % rarity === rarity - 1 ? 2 : n % 2, order(n));
}

/** Inputs for `messages` that together give `count` orders. */
function ranges(count, ids, rarity = 3) {
  const size = count / 20;
  return Array.from({ length: 20 }, (_, i) => ({
    from: i * size,
    to: (i + 1) * size,
    ids,
    rarity,
  }));
}

/** Counts messages and adds up their hashes, which gives the same result in any order. */
function tally(bytes, { count, checksum }) {
  let hash = 0x811c9dc5;
  for (const byte of bytes) hash = Math.imul(hash ^ byte, 0x01000193);
  count.increment();
  checksum.increment(hash >>> 0);
}

module.exports = { FIRST_ID, frame, messages, order, ranges, schemas, tally };
requireForSerialization(__filename, { messages, tally });
