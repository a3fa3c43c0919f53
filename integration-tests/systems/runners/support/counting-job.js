// A user's streaming job: `node counting-job.js SETTINGS FLAGS...`. It copies a topic's records, and
// counts them in a window that closes only when the job is drained.
const { runPipeline } = require("@avro-bridge/beam-transforms");
const { StreamFromKafka, WriteToKafka } = require("@avro-bridge/kafka-io");
const beam = require("apache-beam");
const { count } = require("apache-beam/transforms/combiners");

const { source, kafka, output, edited } = JSON.parse(process.argv[2]);
const CENTURY = 100 * 365 * 86_400;

function text(message) {
  if (`${message.value}` === "bad" && !edited) throw new Error("a bad record");
  return { topic: "all", value: `${message.value}` };
}
const trim = (record) => ({ ...record, value: record.value.trim() });
const copy = (record) => ({ value: record.value });
const list = (group) => ({ value: `${[...group.value].map(({ value }) => value).sort()}` });
const total = (group) => ({ value: `${group.count}` });

function build(root) {
  let records = root.apply(new StreamFromKafka(source)).map(text);
  if (edited) records = records.map(trim);
  records.map(copy).apply(new WriteToKafka({ kafka, topic: `${output}-copies` }));
  const windowed = records.apply(beam.windowInto(beam.fixedWindows(CENTURY)));
  windowed
    .apply(beam.groupBy("topic"))
    .map(list)
    .apply(new WriteToKafka({ kafka, topic: `${output}-windows` }));
  windowed
    .apply(beam.withName("count", beam.groupBy("topic").combining("value", count, "count")))
    .map(total)
    .apply(new WriteToKafka({ kafka, topic: `${output}-windows` }));
}

const stop = new AbortController();
process.once("SIGUSR2", () => stop.abort(new Error("aborted")));
runPipeline(build, { signal: stop.signal, flags: process.argv.slice(3) }).then(
  (result) => console.log(JSON.stringify(result)),
  ({ code, message }) => console.log(JSON.stringify({ code, message })),
);
