import "@avro-bridge/beam-runtime";
import { fork } from "node:child_process";
import path from "node:path";

type Outcomes = Record<string, { actual: string; expected: string }>;

/** Repairs last as long as their process, so each SDK gets its own. */
function runScenarios(file: string, sdk: "stock" | "repaired"): Promise<Outcomes> {
  const child = fork(path.join(__dirname, "support/run-scenarios.js"), [file, sdk], {
    stdio: ["ignore", "ignore", sdk === "stock" ? "ignore" : "pipe", "ipc"],
  });
  let stderr = "";
  child.stderr?.on("data", (text) => (stderr += text));
  return new Promise((resolve, reject) => {
    child.on("message", (outcomes) => resolve(outcomes as Outcomes));
    child.on("close", (code) => reject(new Error(`exited with ${code}: ${stderr}`)));
  });
}

describe.each(["data-plane", "bundles", "direct-runner", "coders"])("%s", (name) => {
  const file = path.join(__dirname, "scenarios", name);
  const scenarios = Object.entries<{ stockFails?: boolean }>(require(file));
  let stock: Outcomes;
  let repaired: Outcomes;

  beforeAll(async () => {
    [stock, repaired] = await Promise.all([
      runScenarios(file, "stock"),
      runScenarios(file, "repaired"),
    ]);
  }, 180_000);

  for (const [title, { stockFails = true }] of scenarios) {
    test(stockFails ? `${title}, unlike the stock SDK` : title, () => {
      const { actual, expected } = repaired[title];
      expect(actual).toBe(expected);
      if (stockFails) expect(stock[title].actual).not.toBe(expected);
    });
  }
});
