import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { createEncoder, loadSchema } from "@avro-bridge/core-codec";
import type { FuzzTarget } from "../harness/target";

const SOURCES = [
  String.raw`record Größe { long a = 0x1fL, b = -010; float? c = .5f; @x({"k": [0x1p-2]}) union { string, int } d = "\'\101"; }`,
  `/** Shop. */ @namespace("shop") protocol P {
    enum State { NEW, OLD } = OLD; fixed Hash(4); error Oops { string why; }
    record Order { decimal(9,2) total; State state = "NEW"; Order? next = null; map<array<Hash>> seen = {}; }
    Order find(int id = 1) throws Oops; // a message
  }`,
  `namespace a.b; schema array<A>;
  record A { @logicalType("timestamp-micros") long @aliases(["t"]) at = 9007199254740993; union { null, date } \`date\`; }`,
];

export const target: FuzzTarget = {
  quickRuns: 500,
  tokens: [
    "@",
    "`",
    "?",
    "=",
    ";",
    "{",
    "}",
    "(",
    ")",
    "<",
    "/**",
    "*/",
    '"',
    "record ",
    "union ",
    "schema ",
    "__proto__",
    "value",
  ],
  seeds: () => SOURCES.map((source) => Buffer.from(source)),
  run(input) {
    const folder = mkdtempSync(join(tmpdir(), "fuzz-idl-"));
    try {
      writeFileSync(join(folder, "input.avdl"), input);
      const schema = loadSchema(join(folder, "input.avdl"));
      createEncoder(schema);
      return String(schema.length >> 4);
    } finally {
      rmSync(folder, { recursive: true });
    }
  },
};
