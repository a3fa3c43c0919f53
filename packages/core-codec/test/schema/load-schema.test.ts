import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { pathToFileURL } from "node:url";
import { canonicalForm, loadSchema } from "@avro-bridge/core-codec";
import { decode, encode, failure, record } from "../support";

const folder = mkdtempSync(join(tmpdir(), "load-schema-"));
afterAll(() => rmSync(folder, { recursive: true }));

function save(name: string, content: string | Buffer) {
  const path = join(folder, name);
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, content);
  return path;
}
const idl = (source: string, options?: object) =>
  JSON.parse(loadSchema(save("a.avdl", source), options));
const fieldOf = (declaration: string) =>
  idl(`protocol P { record R { ${declaration} } }`).fields[0];

describe("JSON files", () => {
  const text = JSON.stringify(
    record("Größe", { url: "string" }, { doc: "http://a/*b*/" }),
    null,
    2,
  );

  test.each([
    ["plain text", text],
    ["a byte-order mark", `\uFEFF${text}`],
    ["UTF-16", Buffer.from(`\uFEFF${text}`, "utf16le")],
    ["CRLF", text.replaceAll("\n", "\r\n")],
    ["comments", `// about "it\n${text.replace("{", "{ /* one\n two */")} // end`],
    ["a registry's reply", JSON.stringify({ subject: "s", version: 1, id: 7, schema: text })],
    ["a JSON string", JSON.stringify(text)],
  ])("%s gives the same schema", (_, content) => {
    expect(JSON.parse(loadSchema(save("a.avsc", content)))).toEqual(JSON.parse(text));
  });

  test("plain text comes back untouched, by path or URL", () => {
    expect(loadSchema(pathToFileURL(save("a.avsc", text)))).toBe(text);
  });

  test.each([
    [
      '/* a\nb */ {\n"type": "int",\n}',
      "invalid JSON at line 4, column 1: expected a string in double quotes",
    ],
    ['{"type": "int",\n "type": "long"}', 'line 2, column 8: the key "type" is given twice'],
    ['"int"\n"long"', "line 2, column 1: more text follows the value"],
    ["", "expected a value, found the end of the text"],
    ['{"type": "strng"}', 'unknown type "strng"; did you mean "string"?'],
  ])("%j is refused with the file and the cause", (content, message) => {
    const path = save("bad.avsc", content);
    const error = failure(() => loadSchema(path));
    expect(error).toMatchObject({ code: "INVALID_SCHEMA", family: "configuration" });
    expect(error.message).toContain(`${path}: `);
    expect(error.message).toContain(message);
  });

  test("a missing file, and a reply of another format", () => {
    expect(failure(() => loadSchema(join(folder, "none.avsc"))).code).toBe("FILE_NOT_FOUND");
    const reply = JSON.stringify({ schemaType: "PROTOBUF", schema: 'syntax = "proto3";' });
    expect(failure(() => loadSchema(save("a.json", reply))).code).toBe("NOT_AVRO");
  });
});

describe("Avro IDL", () => {
  test.each([
    ["date date;", { name: "date", type: { type: "int", logicalType: "date" } }],
    ["time_ms t;", { name: "t", type: { type: "int", logicalType: "time-millis" } }],
    ["uuid `record`;", { name: "record", type: { type: "string", logicalType: "uuid" } }],
    [
      "local_timestamp_ms t;",
      { name: "t", type: { type: "long", logicalType: "local-timestamp-millis" } },
    ],
    [
      "decimal(9, 2) d;",
      { name: "d", type: { type: "bytes", logicalType: "decimal", precision: 9, scale: 2 } },
    ],
    [
      "decimal(4)? d;",
      {
        name: "d",
        type: ["null", { type: "bytes", logicalType: "decimal", precision: 4, scale: 0 }],
      },
    ],
    [
      '@logicalType("timestamp-micros") long? t = null;',
      {
        name: "t",
        default: null,
        type: ["null", { type: "long", logicalType: "timestamp-micros" }],
      },
    ],
    ['string? s = "a;b)";', { name: "s", type: ["string", "null"], default: "a;b)" }],
    [
      "array<int?> a = [1, -2];",
      { name: "a", type: { type: "array", items: ["null", "int"] }, default: [1, -2] },
    ],
    [
      'map<double> m = {"value": -1.5e+3};',
      { name: "m", type: { type: "map", values: "double" }, default: { value: -1500 } },
    ],
    ["long a = -0x10L;", { name: "a", type: "long", default: -16 }],
    ["int a = 010;", { name: "a", type: "int", default: 8 }],
    ["float a = .5f;", { name: "a", type: "float", default: 0.5 }],
    ["double a = 0x1.8p-1;", { name: "a", type: "double", default: 0.75 }],
    [String.raw`string größe = "\'\101\u00e9";`, { name: "größe", type: "string", default: "'Aé" }],
    ["@pii(true) union { null, int } e;", { name: "e", type: ["null", "int"] }],
    ["double d = -Infinity;", { name: "d", type: "double", default: "-Infinity" }],
    [
      '/** Why. */ int @aliases(["m"]) @x-y.z(1) n;',
      { name: "n", type: "int", doc: "Why.", aliases: ["m"], "x-y.z": 1 },
    ],
  ])("%s", (declaration, expected) => {
    expect(fieldOf(declaration)).toEqual(expected);
  });

  test("a long default stays exact", () => {
    const schema = loadSchema(
      save("a.avdl", "protocol P { record R { long n = 9223372036854775807; } }"),
    );
    expect(decode(schema, encode(schema, {}))).toEqual({ n: 2n ** 63n - 1n });
  });

  test("the schema is the record that no other uses, in any order", () => {
    const schema = idl(`@namespace("shop") protocol P {
      record Order { Item first; array<Item> rest; other.State state; Order? next; \`date\` day; }
      record Item { Hash hash; }
      fixed Hash(4);
      record \`date\` { int n; }
      @namespace("other") enum State { NEW, OLD } = OLD;
      error Oops { string why; }
      Order find(int id = 1) throws Oops;
    }`);
    expect(canonicalForm(schema)).toBe(
      '{"name":"shop.Order","type":"record","fields":[' +
        '{"name":"first","type":{"name":"shop.Item","type":"record","fields":[{"name":"hash","type":{"name":"shop.Hash","type":"fixed","size":4}}]}},' +
        '{"name":"rest","type":{"type":"array","items":"shop.Item"}},' +
        '{"name":"state","type":{"name":"other.State","type":"enum","symbols":["NEW","OLD"]}},' +
        '{"name":"next","type":["null","shop.Order"]},' +
        '{"name":"day","type":{"name":"shop.date","type":"record","fields":[{"name":"n","type":"int"}]}}]}',
    );
    expect(schema.fields[2].type.default).toBe("OLD");
  });

  test("several candidates need a recordName", () => {
    const source = '@namespace("n") protocol P { record A { int a; } record B { int b; } }';
    expect(failure(() => idl(source)).message).toContain('any of "n.A", "n.B" could be the schema');
    expect(idl(source, { recordName: "B" }).name).toBe("B");
    expect(failure(() => idl(source, { recordName: "C" })).code).toBe("INVALID_OPTION");
  });

  test("a file with namespace and schema lines", () => {
    const schema = idl(
      "namespace a.b;\nschema array<union { A, B }>;\nrecord A { int a; }\nrecord B { A a; }",
    );
    expect(canonicalForm(schema)).toBe(
      '{"type":"array","items":[{"name":"a.b.A","type":"record","fields":[{"name":"a","type":"int"}]},' +
        '{"name":"a.b.B","type":"record","fields":[{"name":"a","type":"a.b.A"}]}]}',
    );
  });

  test("a record of 14,000 documented fields", () => {
    const fields = Array.from(
      { length: 14_000 },
      (_, n) => `  /** Field ${n}. */\n  int f${n} = ${n};`,
    );
    expect(idl(`record Wide {\n${fields.join("\n")}\n}`).fields.at(-1)).toEqual({
      doc: "Field 13999.",
      type: "int",
      name: "f13999",
      default: 13_999,
    });
  });

  test("a doc comment may be mostly blanks", () => {
    const doc = `a${" ".repeat(1e6)}b`;
    expect(idl(`/** ${doc} */ record R { int a; }`).doc).toBe(doc);
  });

  test("one declaration gives several fields, each with its own default and doc", () => {
    expect(idl('record R { /** All. */ string? a, /** B. */ b = "x"; }').fields).toEqual([
      { name: "a", doc: "All.", type: ["null", "string"] },
      { name: "b", doc: "B.", type: ["string", "null"], default: "x" },
    ]);
  });

  test("two imports may define a type alike, but not in two ways", () => {
    const user = (name: string, id: string) =>
      save(
        `${name}.avsc`,
        JSON.stringify(record(name, { key: record("Key", { id }, { doc: name }) })),
      );
    const source = 'import schema "A.avsc"; import schema "B.avsc"; record R { A a; B b; }';
    user("A", "int");
    user("B", "int");
    expect(idl(source).fields[1].type.fields[0].type).toBe("Key");
    user("B", "long");
    expect(failure(() => idl(source)).message).toContain('B.avsc: "Key" is defined twice');
  });

  test("a JSON protocol gives one of its types", () => {
    const types = [record("Order", { item: "Item" }), record("Item", { n: "int" })];
    const path = save(
      "p.avpr",
      JSON.stringify({ protocol: "P", namespace: "shop", types, messages: {} }),
    );
    expect(canonicalForm(loadSchema(path))).toBe(
      '{"name":"shop.Order","type":"record","fields":[{"name":"item","type":' +
        '{"name":"shop.Item","type":"record","fields":[{"name":"n","type":"int"}]}}]}',
    );
    expect(JSON.parse(loadSchema(path, { recordName: "shop.Item" })).name).toBe("Item");
  });

  test("imports of each kind are read once, from beside the importing file", () => {
    save(
      "lib/money.avsc",
      '// exact\n{"type":"record","name":"Money","fields":[{"name":"max","type":"long","default":9007199254740993}]}',
    );
    save(
      "lib/kind.avpr",
      '{"protocol":"K","namespace":"k","types":[{"type":"enum","name":"Kind","symbols":["A"]}]}',
    );
    save(
      "lib/line.avdl",
      'namespace l; schema Line; import schema "money.avsc"; import idl "../a.avdl"; record Line { Money price; }',
    );
    const source = `@namespace("l") protocol P { import idl "lib/line.avdl"; import schema "lib/money.avsc";
      import protocol "lib/kind.avpr"; record Order { Line line; k.Kind kind; } }`;
    const schema = loadSchema(save("a.avdl", source));
    const value = decode(schema, encode(schema, { line: { price: {} }, kind: "A" }));
    expect(value).toEqual({ line: { price: { max: 9007199254740993n } }, kind: "A" });
    expect(canonicalForm(schema)).toContain('"name":"Money"');
  });

  test.each([
    ["protocol P {\n record R {\n int a\n }\n}", 'at line 4: expected ";"'],
    ["protocol P { record R {\n int a = b; } }", "at line 2: expected one JSON value"],
    ["protocol P { record R { decimal(2,5) a; } }", "expected decimal(precision, scale)"],
    ["protocol P { record R { Gone a; } }", 'unknown type "Gone"'],
    ["protocol P { record R { int a; } record R { long a; } }", '"R" is defined twice'],
    ["protocol P { record R { int a; } stray; }", "invalid Avro IDL"],
    ["protocol P { @unfinished", 'expected "("'],
    ["protocol P {\n/* open", "at line 2: a comment is not closed"],
    ["record R { int a = 09; }", '"09" is not a number'],
    ['record R { string a = "C:\\x"; }', "invalid escape"],
    ["recrod R { int a; }", 'expected a record, enum, fixed, import or message, found "recrod"'],
    ["record R int a; }", 'expected "{", found "int"'],
    ["record R { array<", "found the end of the file"],
    ["protocol P { }", "it defines no type"],
  ])("%j is refused", (source, message) => {
    const error = failure(() => idl(source));
    expect(error.code).toBe("INVALID_SCHEMA");
    expect(error.message).toContain("a.avdl: ");
    expect(error.message).toContain(message);
  });
});
