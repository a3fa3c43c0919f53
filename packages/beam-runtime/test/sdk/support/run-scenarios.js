// Runs the scenarios of one file, on the stock or the repaired SDK, and sends back each outcome.
const { inspect } = require("node:util");

const [file, sdk] = process.argv.slice(2);
// Repairs nothing, but lets the SDK load on a current Node.
require("../../../dist/sdk/serialiser");
require("apache-beam");
if (sdk === "repaired") require("@avro-bridge/beam-transforms");

// The stock SDK is expected to hang in some of them. The repaired one only has to finish.
const PATIENCE_MS = sdk === "stock" ? 1_500 : 40_000;

let crash;
process.on("uncaughtException", (error) => crash(`crashed: ${error}`));

async function main() {
  const outcomes = {};
  for (const [name, { run, expected, stockFails = true }] of Object.entries(require(file))) {
    if (sdk === "stock" && !stockFails) continue;
    const actual = await new Promise((resolve) => {
      crash = resolve;
      setTimeout(resolve, PATIENCE_MS, "hung");
      Promise.resolve()
        .then(run)
        .then(resolve, (error) => resolve(`threw ${error?.code ?? error}`));
    });
    const show = (value) => inspect(value, { depth: null });
    outcomes[name] = { actual: show(actual), expected: show(expected) };
  }
  process.send(outcomes, () => process.exit());
}

void main();
