// Functions through which tests see, or upset, what happens in a worker's process.
const { createHash } = require("node:crypto");
const { appendFileSync, writeFileSync } = require("node:fs");
const { inspect } = require("node:util");
require("@avro-bridge/beam-runtime");
const { IntervalWindow } = require("apache-beam");
const { requireForSerialization } = require("apache-beam/serialization");

/** One line that shows classes, order, `-0` and `undefined`, at any depth. */
function show(value) {
  const limits = { depth: null, maxArrayLength: null, maxStringLength: null };
  return inspect(value, { ...limits, breakLength: Infinity, compact: true });
}

function save(value, { file }) {
  appendFileSync(file, `${show(value)}\n`);
}

function digest(bytes) {
  return `${bytes.length} bytes, ${createHash("sha256").update(bytes).digest("hex")}`;
}

function depthOf(value) {
  let depth = 0;
  for (; value.next; value = value.next) depth++;
  return depth;
}

const noted = new Set();

/** Saves which process has met which schema id. */
function noteSchemaId(bytes, { file }) {
  const note = `${process.pid} ${bytes.readUInt32BE(1)}`;
  if (!noted.has(note)) appendFileSync(file, `${note}\n`);
  noted.add(note);
  return bytes;
}

/** Kills the process at the element `at`: every time, or once if `marker` names a file. */
function dieAt(element, { at, marker }) {
  if (element !== at) return element;
  try {
    if (marker) writeFileSync(marker, "", { flag: "wx" });
  } catch {
    return element;
  }
  process.kill(process.pid, "SIGKILL");
}

const eventTime = (order, previous) => previous.constructor.fromNumber(order.placedAt.getTime());

function placeOf(value, { window, timestamp }) {
  const found = window.lookup();
  const span = found instanceof IntervalWindow ? `${found.start}..${found.end}` : "global";
  return `${value} in ${span} at ${timestamp.lookup()}`;
}

module.exports = { depthOf, dieAt, digest, eventTime, noteSchemaId, placeOf, save, show };
requireForSerialization(__filename, module.exports);
