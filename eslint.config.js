const js = require("@eslint/js");
const globals = require("globals");
const typescript = require("typescript-eslint");

// Each package may import only from the layers before its own.
const layers = [
  ["core-codec"],
  ["registry-http"],
  ["registry-confluent", "registry-azure", "registry-glue", "beam-runtime"],
  ["beam-transforms"],
  ["kafka-io"],
  ["cli"],
];
const beamPackages = ["beam-runtime", "beam-transforms", "kafka-io", "cli"];

/** The import rule for one package's source. */
function restrictImports(name, { beamInternals = false, http = name === "registry-http" } = {}) {
  const later = layers.slice(layers.findIndex((layer) => layer.includes(name))).flat();
  const patterns = [
    { regex: `^@avro-bridge/(${later.join("|")})(/|$)`, message: "Imports point one way." },
    { regex: "/(src|dist)/", message: "Import another package by its name." },
  ];
  if (!beamPackages.includes(name)) {
    patterns.push({ regex: "^apache-beam", message: "This package knows nothing of Beam." });
  } else if (!beamInternals) {
    patterns.push({ regex: "^apache-beam/", message: "Only src/sdk knows Beam's internals." });
  }
  if (name === "beam-runtime") {
    const regex = "^@avro-bridge/(registry-|core-codec/(?!internal/support$))";
    patterns.push({ regex, message: "The runtime knows no Avro." });
  }
  if (!http) patterns.push({ regex: "^axios$", message: "HTTP lives in registry-http." });
  return { "no-restricted-imports": ["error", { patterns }] };
}

module.exports = typescript.config(
  { ignores: ["**/dist/", "**/.cache/", "coverage/"] },
  js.configs.recommended,
  { languageOptions: { globals: globals.node } },
  { files: ["**/*.ts"], extends: [typescript.configs.recommended] },
  {
    files: ["packages/*/src/**/*.ts", "examples/src/**/*.ts", "benchmarks/src/**/*.ts"],
    extends: [typescript.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { projectService: true, tsconfigRootDir: __dirname } },
    rules: {
      "@typescript-eslint/explicit-function-return-type": ["error", { allowExpressions: true }],
    },
  },
  ...layers.flat().map((name) => ({
    files: [`packages/${name}/src/**/*.ts`],
    rules: restrictImports(name),
  })),
  {
    files: ["packages/beam-runtime/src/sdk/**/*.ts"],
    rules: restrictImports("beam-runtime", { beamInternals: true }),
  },
  {
    // Tests pass wrong values on purpose, and load modules in a chosen order.
    files: ["packages/*/test/**", "integration-tests/**"],
    languageOptions: { globals: globals.jest },
    rules: {
      "@typescript-eslint/no-explicit-any": "off",
      "@typescript-eslint/no-require-imports": "off",
    },
  },
);
