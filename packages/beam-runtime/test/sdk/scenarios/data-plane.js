const { setTimeout: sleep } = require("node:timers/promises");
const beam = require("apache-beam");
const { BytesCoder } = require("apache-beam/coders/required_coders");
const { FakeRunner, grpc } = require("../support/fake-runner");

const MEGABYTE = "x".repeat(1_000_000);
const numbered = (count, from = 0) => Array.from({ length: count }, (_, i) => String(from + i));
const start = (...stage) => new FakeRunner(...stage).start();
const codeOf = ({ error }) => error?.split(":")[0];

function slowly(element, { ms }) {
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, ms);
  globalThis.processed++;
  return element.slice(0, 9);
}

function* megabytes(count) {
  for (let i = 0; i < Number(count); i++) {
    globalThis.produced++;
    yield String(i).padEnd(1_000_000);
  }
}

module.exports = {
  "keeps every element, in order, when a chunk takes long": {
    async run() {
      const runner = await start((input) => input.map(slowly, { ms: 105 }));
      return (await runner.run("b", numbered(4), numbered(4, 4))).values;
    },
    expected: numbered(8),
  },

  "keeps input that arrives before its bundle, and while it is being caught up on": {
    async run() {
      const runner = await start((input) => input.map(slowly, { ms: 40 }));
      await runner.run("connect");
      await runner.send("b", numbered(4));
      await sleep(50);
      const result = runner.request("b");
      await sleep(50);
      await runner.sendAll("b", [numbered(4, 4)]);
      return (await result).values;
    },
    expected: numbered(8),
    stockFails: false,
  },

  "passes an element of 10 MB": {
    async run() {
      const runner = await start((input) => input.map((text) => text));
      return (await runner.run("b", [MEGABYTE.repeat(10)])).values.map(({ length }) => length);
    },
    expected: [10_000_000],
  },

  "loads a stage of 5 MB": {
    async run() {
      const context = { text: MEGABYTE.repeat(5) };
      const runner = await start((input) => input.map((_, c) => `${c.text.length}`, context));
      return (await runner.run("b", [""])).values;
    },
    expected: ["5000000"],
  },

  "sends each output once when one element has megabytes of them": {
    async run() {
      const runner = await start((input) => input.flatMap(megabytes));
      return (await runner.run("b", ["4"])).values.map((text) => text.trim());
    },
    expected: numbered(4),
  },

  "sends bytes as they were when they were emitted": {
    async run() {
      function* reuseBuffer() {
        const buffer = Buffer.alloc(1);
        for (buffer[0] = 1; buffer[0] < 4; buffer[0]++) yield buffer;
      }
      const runner = await start((input) => input.flatMap(reuseBuffer), new BytesCoder());
      return (await runner.run("b", [""])).values.map((bytes) => bytes[0]);
    },
    expected: [1, 2, 3],
  },

  "fails a bundle whose data channel breaks": {
    async run() {
      const runner = await start((input) => input.map((text) => text));
      const result = runner.request("b");
      await runner.send("b", ["a"]);
      (await runner.call("data")).emit("error", { code: grpc.status.INTERNAL, details: "lost" });
      return codeOf(await result);
    },
    expected: "RUNNER_UNAVAILABLE",
  },

  "fails a bundle whose data channel ends before its input does": {
    async run() {
      const runner = await start((input) => input.map((text) => text));
      const result = runner.request("b");
      await runner.send("b", ["a"]);
      (await runner.call("data")).end();
      return codeOf(await result);
    },
    expected: "RUNNER_UNAVAILABLE",
  },

  "holds a generator back while the runner does not read": {
    async run() {
      globalThis.produced = 0;
      const runner = await start((input) => input.flatMap(megabytes));
      const result = runner.request("b");
      const data = (await runner.call("data")).pause();
      const since = performance.now();
      await runner.sendAll("b", [["60"]]);
      await sleep(300);
      // After a second, the worker goes on with a file.
      const heldBack = globalThis.produced < 40 || performance.now() - since > 900;
      data.resume();
      return { heldBack, received: (await result).values.length };
    },
    expected: { heldBack: true, received: 60 },
    // The stock worker would send 1.8 GB: each output again with every later one.
    stockFails: false,
  },

  "reports a bundle's end to a runner that reads no output until then, as Flink does": {
    async run() {
      const runner = await start((input) => input.flatMap(megabytes));
      const result = runner.request("b");
      const data = (await runner.call("data")).pause();
      (await runner.call("control")).once("data", () => data.resume());
      await runner.sendAll("b", [["50"]]);
      return (await result).values.map((text) => text.trim());
    },
    expected: numbered(50),
    stockFails: false,
  },

  "holds the runner back while a function is slow": {
    async run() {
      globalThis.processed = 0;
      const runner = await start((input) => input.map(slowly, { ms: 12 }));
      const result = runner.request("b");
      let lead = 0;
      for (let sent = 0; sent < 100; sent++) {
        await runner.send("b", [MEGABYTE]);
        lead = Math.max(lead, sent - globalThis.processed);
      }
      await runner.send("b");
      return { heldBack: lead < 40, received: (await result).values.length };
    },
    expected: { heldBack: true, received: 100 },
    stockFails: false,
  },

  "finishes a bundle whose input lies behind 40 MB for a bundle that has not begun": {
    async run() {
      const runner = await start((input) => input.map((text) => text.trim()));
      await runner.run("connect");
      const padded = numbered(40).map((text) => [text.padEnd(1_000_000)]);
      const second = runner.request("second");
      await runner.sendAll("first", padded);
      await runner.sendAll("second", [["a"]]);
      return [(await second).values, (await runner.request("first")).values];
    },
    expected: [["a"], numbered(40)],
    stockFails: false,
  },

  "keeps bundles apart when their chunks alternate": {
    async run() {
      const runner = await start((input) => input.map(slowly, { ms: 30 }));
      const results = [runner.request("a"), runner.request("b")];
      for (const from of [0, 4]) {
        await runner.send("a", numbered(4, from));
        await runner.send("b", numbered(4, from + 100));
      }
      await Promise.all([runner.send("a"), runner.send("b")]);
      return (await Promise.all(results)).map(({ values }) => values);
    },
    expected: [numbered(8), numbered(8, 100)],
    stockFails: false,
  },

  "never enters a function again while its generator waits for the runner": {
    async run() {
      const guarded = {
        beamName: "guarded",
        process: function* (text) {
          if (this.inside) throw new Error("entered twice");
          this.inside = true;
          yield text;
          this.inside = false;
        },
      };
      const runner = await start((input) => {
        const both = [input.map((left) => left), input.map((right) => right)];
        return beam.P(both).apply(beam.flatten()).apply(beam.parDo(guarded));
      });
      return (await runner.run("b", [MEGABYTE, MEGABYTE])).values.length;
    },
    expected: 4,
    stockFails: false,
  },

  "processes exactly the elements that it keeps in a split": {
    async run() {
      globalThis.processed = 0;
      const runner = await start((input) => input.map(slowly, { ms: 1 }));
      const result = runner.request("b");
      await runner.send("b", numbered(10));
      while (globalThis.processed < 10) await sleep(10);
      const source = { fractionOfRemainder: 0.5, estimatedInputElements: 30n };
      const { response } = await runner.ask("s", "processBundleSplit", {
        instructionId: "b",
        desiredSplits: { source: { ...source, allowedSplitPoints: [] } },
      });
      await runner.sendAll("b", [numbered(15, 10), numbered(5, 25)]);
      const [{ firstResidualElement }] = response.processBundleSplit.channelSplits;
      return [firstResidualElement, (await result).values];
    },
    expected: [20n, numbered(20)],
    stockFails: false,
  },
};
