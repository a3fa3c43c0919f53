const { setTimeout: sleep } = require("node:timers/promises");
const beam = require("apache-beam");
const { StrUtf8Coder } = require("apache-beam/coders/standard_coders");
const { encodeAll, FakeRunner, grpc } = require("../support/fake-runner");

const start = (build) => new FakeRunner(build).start();
const withDoFn = (doFn) => start((input) => input.apply(beam.parDo({ beamName: "fn", ...doFn })));
const summary = ({ error }) => error?.replace(/ \[worker-failure.*/, "");

/** A runner that serves `values` as the side input, in pages of `pageBytes`. */
async function withSideInput(param, use, values, pageBytes = Infinity) {
  const runner = await start((input, side) => input.map(use, { side: param(side, input) }));
  const bytes = encodeAll(new StrUtf8Coder(), values);
  runner.onState = ({ id, request }, call) => {
    const from = Number(Buffer.from(request.get.continuationToken).toString());
    const to = from + pageBytes;
    const continuationToken = Buffer.from(to < bytes.length ? String(to) : "");
    const get = { data: bytes.subarray(from, to), continuationToken };
    call.write({ id, error: "", response: { oneofKind: "get", get } });
  };
  return runner;
}
const iterable = (side) => beam.iterableSideInput(side);
const singleton = (side) => beam.singletonSideInput(side);
const joinSide = (_, { side }) => [...side.lookup()].join();

module.exports = {
  "reports an error's code and path": {
    async run() {
      globalThis.AvroBridgeError = require("@avro-bridge/core-codec").AvroBridgeError;
      const runner = await withDoFn({
        process: () => {
          throw new globalThis.AvroBridgeError("data", "TRUNCATED", "short", { path: "a[1]" });
        },
      });
      const { error } = await runner.run("b", [""]);
      const { code, path } = JSON.parse(Buffer.from(/:v1:(.*)]/.exec(error)[1], "base64url"));
      return { code, path };
    },
    expected: { code: "TRUNCATED", path: "a[1]" },
  },

  "fails a bundle whose async startBundle rejects": {
    async run() {
      const runner = await withDoFn({
        startBundle: () => Promise.reject(new Error("no login")),
        process: (text) => [text],
      });
      return summary(await runner.run("b", ["a"]));
    },
    expected: "JOB_FAILED: a worker failed: Error: no login",
  },

  "fails a bundle whose async finishBundle rejects": {
    async run() {
      const runner = await withDoFn({
        process: (text) => [text],
        finishBundle: () => Promise.reject(new Error("not saved")),
      });
      return summary(await runner.run("b", ["a"]));
    },
    expected: "JOB_FAILED: a worker failed: Error: not saved",
  },

  "fails the bundle when an async process rejects": {
    async run() {
      const runner = await withDoFn({ process: () => Promise.reject(new Error("late")) });
      return summary(await runner.run("b", ["a"]));
    },
    expected: "JOB_FAILED: a worker failed: Error: late",
  },

  "closes a generator when a later step fails, and starts the next bundle clean": {
    async run() {
      globalThis.closed = 0;
      function* guarded(text) {
        try {
          yield text;
        } finally {
          globalThis.closed++;
        }
      }
      const runner = await start((input) => input.flatMap(guarded).map((t) => `${JSON.parse(t)}`));
      const failed = await runner.run("bad", ["1", "{"], ...Array(12).fill(["2".padEnd(1e6)]));
      return [Boolean(failed.error), globalThis.closed, (await runner.run("good", ["3"])).values];
    },
    expected: [true, 2, ["3"]],
    stockFails: false,
  },

  "outlives a broken control channel": {
    async run() {
      const runner = await start((input) => input.map((text) => text));
      (await runner.call("control")).emit("error", { code: grpc.status.INTERNAL, details: "lost" });
      return sleep(200, "alive");
    },
    expected: "alive",
  },

  "answers a progress request for a bundle that has ended": {
    async run() {
      const runner = await start((input) => input.map((text) => text));
      return (await runner.ask("p", "processBundleProgress", { instructionId: "gone" })).error;
    },
    expected: "",
  },

  "reports each bundle's own metrics, as Beam specifies them": {
    async run() {
      function measure(text, { count, sizes }) {
        count.increment(2 ** 40);
        sizes.update(text.length);
        return text;
      }
      const context = { count: beam.counter("count"), sizes: beam.distribution("sizes") };
      const runner = await start((input) => input.map(measure, context));
      await runner.run("first", ["a"]);
      return (await runner.run("second", ["ab", "abc"])).metrics
        .filter(({ labels }) => labels.PTRANSFORM)
        .map(({ payload }) => Buffer.from(payload).toString("hex"));
    },
    expected: ["808080808040", "02050203"],
  },

  "gives every element the whole of a paged side input": {
    async run() {
      const runner = await withSideInput(iterable, joinSide, ["one", "two"], 3);
      return (await runner.run("b", ["a", "b"])).values;
    },
    expected: ["one,two", "one,two"],
  },

  "fetches a side input of 5 MB": {
    async run() {
      const measure = (_, { side }) => `${side.lookup().length}`;
      const runner = await withSideInput(singleton, measure, ["x".repeat(5e6)]);
      return (await runner.run("b", ["a"])).values;
    },
    expected: ["5000000"],
  },

  "processes an element once when its collection is also the side input": {
    async run() {
      const itself = (_, input) => beam.iterableSideInput(input);
      const runner = await withSideInput(itself, (text) => text, []);
      return (await runner.run("b", ["a"])).values;
    },
    expected: ["a"],
  },

  "fails a bundle whose singleton side input has two elements": {
    async run() {
      const runner = await withSideInput(singleton, joinSide, ["one", "two"]);
      return summary(await runner.run("b", ["a"]));
    },
    expected: "JOB_FAILED: a worker failed: Error: Expected a single element, got 2",
  },

  "fails a bundle whose state channel breaks": {
    async run() {
      const runner = await withSideInput(iterable, joinSide, []);
      runner.onState = (_, call) => call.emit("error", { code: grpc.status.INTERNAL });
      return (await runner.run("b", ["a"])).error.split(":")[0];
    },
    expected: "RUNNER_UNAVAILABLE",
  },
};
