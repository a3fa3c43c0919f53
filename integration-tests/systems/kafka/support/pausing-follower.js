// Follows a topic for one round. At a given value it says so, and waits until a file exists.
const { followKafka } = require("@avro-bridge/kafka-io");

const [kafka, topic, last, flagFile] = process.argv.slice(2);

function pauseAtLast({ value }, { last, flagFile }) {
  if (`${value}` !== last) return;
  const fs = process.getBuiltinModule("node:fs");
  fs.writeSync(1, "read\n");
  while (!fs.existsSync(flagFile)) Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 20);
}

const stop = new AbortController();
followKafka(
  { kafka, topic, group: "g", signal: stop.signal, onRound: () => stop.abort() },
  (messages) => messages.map(pauseAtLast, { last, flagFile }),
);
