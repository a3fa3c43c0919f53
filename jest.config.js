const { availableParallelism } = require("node:os");

// Tests import the built packages by their public names, as users and worker threads do.
const common = {
  testEnvironment: "node",
  transform: { "\\.ts$": ["ts-jest", { tsconfig: "tsconfig.base.json" }] },
};

// These start a process for nearly every case, which would take `npm test` past five minutes.
const programs = [
  "<rootDir>/packages/cli/test/",
  "<rootDir>/packages/beam-runtime/test/(worker-pool|closures/modules)",
  "<rootDir>/integration-tests/(runners/|entry-points)",
];

module.exports = {
  testTimeout: 120_000,
  // By default a machine of two cores would run one file at a time.
  maxWorkers: Math.max(2, availableParallelism() - 1),
  projects: [
    {
      ...common,
      displayName: "unit",
      testMatch: [
        "<rootDir>/packages/*/test/**/*.test.ts",
        "<rootDir>/integration-tests/**/*.test.ts",
      ],
      testPathIgnorePatterns: [
        "/node_modules/",
        "<rootDir>/integration-tests/systems/",
        ...programs,
      ],
    },
    {
      ...common,
      displayName: "programs",
      testRegex: programs.map((start) => `${start.replace("<rootDir>", "")}.*\\.test\\.ts$`),
      roots: ["<rootDir>/packages", "<rootDir>/integration-tests"],
    },
    {
      ...common,
      displayName: "systems",
      testMatch: ["<rootDir>/integration-tests/systems/**/*.test.ts"],
      globalSetup: "<rootDir>/integration-tests/systems/support/share-flink.ts",
      globalTeardown: "<rootDir>/integration-tests/systems/support/stop-flink.ts",
    },
  ],
};
