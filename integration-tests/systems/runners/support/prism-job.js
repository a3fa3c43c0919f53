// Starts Prism, whose path it is given, and prints what two jobs on it give. Prism listens on every
// interface, so this runs only in a network namespace that has nothing but loopback.
const { networkInterfaces } = require("node:os");
const { startServer } = require("@avro-bridge/beam-runtime/internal/tools");
const { CreateValues, FromAvro, runPipeline } = require("@avro-bridge/beam-transforms");
const beam = require("apache-beam");

function totals(root) {
  root
    .apply(new CreateValues(Array.from({ length: 100 }, (_, i) => i + 1)))
    .apply(beam.groupBy((n) => n % 10))
    .flatMap((group) => group.value)
    .map((n, { sum }) => sum.increment(n), { sum: beam.counter("sum") });
}
const badBytes = (root) =>
  root.apply(new CreateValues([Buffer.of(2, 0xff)])).apply(new FromAvro({ schema: '"string"' }));

async function main() {
  if (Object.keys(networkInterfaces()).join() !== "lo") throw new Error("there is a network here");
  const prism = await startServer(process.argv[2], ["-job_port=8073", "-serve_http=false"], {
    name: "Prism",
    port: 8073,
  });
  try {
    const options = { jobEndpoint: "127.0.0.1:8073", environmentType: "LOOPBACK" };
    const { counters } = await runPipeline(totals, options);
    const { code } = await runPipeline(badBytes, options).catch((error) => error);
    console.log(JSON.stringify({ counters, code }));
  } finally {
    await prism.stop();
  }
}
void main();
