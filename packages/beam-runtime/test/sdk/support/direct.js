const beam = require("apache-beam");

/** Runs a pipeline on the DirectRunner, and returns the elements of the collection it builds. */
async function collect(build) {
  const collected = (globalThis.collected = []);
  await beam.createRunner({ runner: "direct" }).run((root) => {
    build(root).map(beam.withName("collect", (element) => globalThis.collected.push(element)));
  });
  return collected;
}

/** The values that a function makes on the worker, so that no coder has touched them. */
function generate(root, make) {
  return root.apply(beam.impulse()).flatMap(beam.withName("generate", make));
}

module.exports = { collect, generate };
