import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { canonicalForm, createDecoder, fingerprint64 } from "@avro-bridge/core-codec";
import { inlineReferences, parseSchema } from "@avro-bridge/core-codec/internal/schema";
import { parseJson, stringifyJson } from "@avro-bridge/core-codec/internal/support";
import avsc from "avsc";
import { array, evolve, failure, field, fixed, record, symbols } from "../support";

test.each<[unknown, string]>([
  [undefined, "expected a schema as JSON text, a JSON value or an avsc.Type, found undefined"],
  [Buffer.from('"int"'), "found bytes"],
  ["./order.avsc", "to read a schema from a file, use loadSchema"],
  [{ type: "int", doc: () => 1 }, "expected a JSON value, found a function"],
  [{}, '"type" is missing'],
  [{ type: "record", fields: [] }, 'expected a "name" for the record'],
  [
    record("R", { a: record("I", { b: "Strng" }) }),
    'at field "a.b": unknown type "Strng"; did you mean "string"?',
  ],
  [record("R", { a: "array" }), '"array" needs an object of its own'],
  [record("R", { a: record("R", {}) }), '"R" is defined twice'],
  [
    {
      type: "record",
      name: "R",
      fields: [
        { name: "a", type: "int" },
        { name: "a", type: "int" },
      ],
    },
    'the field "a" is given twice',
  ],
  [record("string", {}), "the name of a primitive type"],
  [symbols("E", ["A", "A"]), 'the symbol "A" is given twice'],
  [fixed("F", -1), 'as "size"'],
  [["null", ["int"]], "a union holds another union"],
  [[array("int"), array("long")], 'the union branch "array" is given twice'],
])("%p is no schema", (schema: any, message) => {
  const error = failure(() => createDecoder(schema));
  expect(error).toMatchObject({ family: "configuration", code: "INVALID_SCHEMA" });
  expect(error.message).toContain(message);
});

test("the user's text is kept, and a JSON value loses nothing", () => {
  const text = '{ "type" : "long", "x": 1.0 }';
  expect(parseSchema(text).text).toBe(text);
  expect(
    parseSchema({ type: "long", max: 2n ** 63n - 1n, big: 2 ** 60, none: undefined }).text,
  ).toBe('{"type":"long","max":9223372036854775807,"big":1152921504606846976}');
});

test("an avsc.Type keeps its defaults, aliases and namespaces", () => {
  const reader = record("n.R", {
    state: symbols("S", ["A", "X"], { default: "X" }),
    now: field("int", { aliases: ["was"] }),
    plain: field(fixed("F", 1, { namespace: "" }), { default: "ÿ" }),
    maybe: field(["string", "null"], { default: "a" }),
  });
  const type = avsc.Type.forSchema(reader as any);
  expect(canonicalForm(type)).toBe(canonicalForm(reader));
  expect(
    evolve(record("n.R", { state: symbols("S", ["B"]), was: "int" }), { state: "B", was: 1 }, type),
  ).toEqual({
    state: "X",
    now: 1,
    plain: Buffer.from([255]),
    maybe: "a",
  });
});

test("JSON keeps big integers and odd keys", () => {
  const text = '{"__proto__":[9007199254740993,-0.0,1.5,"\\u0000\\"",true,null,{},[]]}';
  expect(stringifyJson(parseJson(text))).toBe(text);
  expect(parseJson("[1.10]", { number: (lexeme) => lexeme })).toEqual(["1.10"]);
});

test.each(["01", "1.", "[1,]", "[1 2]", '{"a"}', '"\\x"', '"\n"', "nul", "+1", "{a:1}"])(
  "%j is not JSON",
  (text) => {
    expect(() => JSON.parse(text)).toThrow();
    expect(failure(() => parseJson(text)).code).toBe("INVALID_TEXT");
  },
);

test("references are written out once, in their own namespaces, with all their properties", () => {
  const money = record(
    "Money",
    { code: symbols("Code", ["EUR"]) },
    { namespace: "m", owner: "finance" },
  );
  const root = record("shop.Order", {
    code: "m.Code",
    price: "m.Money",
    again: array("m.Money"),
    id: { type: "Id" },
  });
  const inlined = inlineReferences(
    JSON.stringify(root),
    [money, fixed("Id", 1)].map((it) => JSON.stringify(it)),
  );
  expect(JSON.parse(inlined)).toEqual(
    record("shop.Order", {
      code: symbols("Code", ["EUR"], { namespace: "m" }),
      price: record("Money", { code: "m.Code" }, { namespace: "m", owner: "finance" }),
      again: array("m.Money"),
      id: fixed("Id", 1, { namespace: "" }),
    }),
  );
});

test("the canonical form drops what does not decide the bytes", () => {
  const schema = record(
    "R",
    { a: field({ type: "int", logicalType: "date" }, { default: 0 }), b: ["null", "R"] },
    { namespace: "n", doc: "d" },
  );
  expect(canonicalForm(schema)).toBe(
    '{"name":"n.R","type":"record","fields":[{"name":"a","type":"int"},{"name":"b","type":["null","n.R"]}]}',
  );
  expect(fingerprint64("null")).toBe(7195948357588979594n);
  expect(fingerprint64("boolean")).toBe(-6970731678124411036n);
});

const APACHE_CASES = join(__dirname, "../../../../../shared/apache-avro-data/schema-tests.txt");

(existsSync(APACHE_CASES) ? test : test.skip)(
  "Apache Avro's schema-tests.txt (skipped where that file is absent)",
  () => {
    const pattern =
      /^<<INPUT(?: (.*)|\n([^]*?)\nINPUT)\n<<canonical (.*)(?:\n<<fingerprint (.*))?/gm;
    const file = readFileSync(APACHE_CASES, "utf8");
    const cases = [...file.matchAll(pattern)];
    expect(cases).toHaveLength(file.match(/^<<INPUT/gm)!.length);
    for (const [, line, lines, canonical, fingerprint] of cases) {
      expect(canonicalForm(line ?? lines!)).toBe(canonical);
      if (fingerprint) expect(fingerprint64(line ?? lines!)).toBe(BigInt(fingerprint));
    }
  },
);
