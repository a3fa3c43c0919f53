const beam = require("apache-beam");
const { Pipeline } = require("apache-beam/internal/pipeline");
const combiners = require("apache-beam/transforms/combiners");
const { collect, generate } = require("../support/direct");
const { Long } = require("../support/fake-runner");

const groupsOf = (make) =>
  collect((root) =>
    generate(root, make)
      .apply(beam.groupBy((key) => key))
      .map(({ key, value }) => [key, value.length]),
  );

const combined = (make, combiner) =>
  collect((root) =>
    generate(root, make).apply(beam.groupGlobally().combining((n) => n, combiner, "result")),
  );

async function windowStarts(windowFn, millis) {
  globalThis.timestamp = Long.fromNumber(millis);
  return collect((root) =>
    generate(root, () => [0])
      .apply(beam.assignTimestamps(() => globalThis.timestamp))
      .apply(beam.windowInto(windowFn))
      .map((_, { window }) => window.lookup().start.toNumber(), { window: beam.windowParam() }),
  );
}

const hardToShip = () => [
  Buffer.from("ab"),
  new Uint8Array([1]),
  [0, -0, NaN, -Infinity, ":bigint:1", 2n],
  new Map([[1, new Set(["a"])]]),
  JSON.parse('{ "__typename": "Order", "__proto__": 1 }'),
];

module.exports = {
  "groups by large numbers": {
    run: () => groupsOf(() => [2 ** 40, 2 ** 41, 2 ** 40, NaN, Infinity]),
    expected: [
      [2 ** 40, 2],
      [2 ** 41, 1],
      [NaN, 1],
      [Infinity, 1],
    ],
  },

  "groups by bigints and bytes": {
    run: () => groupsOf(() => [2n ** 63n, Buffer.from("a"), new Uint8Array([97])]),
    expected: [
      [2n ** 63n, 1],
      [Buffer.from("a"), 2],
    ],
  },

  "groups equal objects whatever the order of their properties": {
    run: () =>
      groupsOf(() => [
        { b: 1, a: 2 },
        { a: 2, b: 1 },
      ]),
    expected: [[{ a: 2, b: 1 }, 2]],
  },

  "carries bytes and other exact values in beam.create": {
    run: () => collect((root) => root.apply(beam.create(hardToShip()))),
    expected: hardToShip(),
  },

  "carries a Map that contains itself in a context": {
    run() {
      const map = new Map();
      const isLoop = (_, { map }) => map.get("self") === map;
      return collect((root) =>
        generate(root, () => [0]).map(isLoop, { map: map.set("self", map) }),
      );
    },
    expected: [true],
  },

  "gives every element the whole of a side input, unchanged": {
    run: () =>
      collect((root) => {
        const numbers = generate(root, () => [2 ** 40, -0]);
        const context = { all: beam.iterableSideInput(numbers) };
        return numbers.map((_, { all }) => [...all.lookup()], context);
      }),
    expected: [
      [2 ** 40, -0],
      [2 ** 40, -0],
    ],
  },

  "ships a side input without the pipeline that it belongs to": {
    run() {
      const pipeline = new Pipeline();
      const start = new beam.Root(pipeline).apply(beam.impulse());
      const side = start.map((_, { text }) => text, { text: "x".repeat(20_000) });
      start.map((element) => element, { side: beam.singletonSideInput(side) });
      const last = Object.values(pipeline.getProto().components.transforms).at(-1);
      return last.spec.payload.length < 20_000;
    },
    expected: true,
  },

  "emits the group from groupGlobally": {
    run: () => collect((root) => generate(root, () => [1, 2]).apply(beam.groupGlobally())),
    expected: [[1, 2]],
  },

  "calls a combining function with two arguments": {
    run() {
      // Only a runner that combines in several bundles has partial results to merge.
      const [{ combineFn: fn }] = beam.groupGlobally().combining((n) => n, Math.max, "m").combiners;
      const partial = [3, 9, 4].map((n) => fn.addInput(fn.createAccumulator(), n));
      return fn.extractOutput(fn.mergeAccumulators(partial));
    },
    expected: 9,
  },

  "combines arrays and nulls with a function": {
    run: async () => [
      await combined(
        () => [[1], [2]],
        (a, b) => [...a, ...b],
      ),
      await combined(
        () => [null, null],
        (a, b) => a ?? b,
      ),
    ],
    expected: [[{ result: [1, 2] }], [{ result: null }]],
  },

  "sums bigints": {
    run: () => combined(() => [2n ** 62n, 1n], combiners.sum),
    expected: [{ result: 2n ** 62n + 1n }],
  },

  "keeps the value of an unknown tag that a split renames": {
    run() {
      const split = beam.split(["a"], { unknownTagBehavior: "rename", unknownTagName: "rest" });
      return collect((root) => generate(root, () => [{ a: 1 }, { b: 2 }]).apply(split).rest);
    },
    expected: [2],
  },

  "puts a time before 1970 in the fixed window that contains it": {
    run: () => windowStarts(beam.fixedWindows(10), -1),
    expected: [-10_000],
  },

  "puts a time before 1970 in the sliding windows that contain it": {
    run: () => windowStarts(beam.slidingWindows(20, 10), -1),
    expected: [-10_000, -20_000],
  },

  "tells the runner that sliding windows overlap": {
    run() {
      const pipeline = new Pipeline();
      const start = new beam.Root(pipeline).apply(beam.impulse());
      start.apply(beam.windowInto(beam.slidingWindows(20, 10)));
      const strategies = Object.values(pipeline.getProto().components.windowingStrategies);
      return strategies.map(({ assignsToOneWindow }) => assignsToOneWindow);
    },
    expected: [true, false],
  },

  "calls the only pane on time, and the last": {
    async run() {
      const context = { pane: beam.paneInfoParam() };
      const [pane] = await collect((root) =>
        generate(root, () => [0]).map((_, { pane }) => pane.lookup(), context),
      );
      return [pane.timing, pane.isLast];
    },
    expected: ["ON_TIME", true],
  },

  "ships a DoFn that is written with methods": {
    run() {
      const doFn = {
        beamName: "twice",
        *process(n) {
          yield 2 * n;
        },
      };
      return collect((root) => generate(root, () => [4]).apply(beam.parDo(doFn)));
    },
    expected: [8],
  },

  "waits for an async startBundle": {
    run() {
      const doFn = {
        beamName: "late",
        startBundle: async function () {
          this.greeting = await new Promise((resolve) => setTimeout(resolve, 20, "hello"));
        },
        process: function () {
          return [this.greeting];
        },
      };
      return collect((root) => generate(root, () => [0]).apply(beam.parDo(doFn)));
    },
    expected: ["hello"],
  },
};
