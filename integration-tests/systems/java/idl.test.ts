import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { loadSchema } from "@avro-bridge/core-codec";
import { askJava } from "./avro-peer";

const FIELDS = [
  "long a = 5L, b = -7l, c = 0x7fffffffffffffffL, d = -010, e = 0, f = 0XaB, g = -0, h = 0x1e;",
  "float a = 0.5f, b = 1F, c = 1e3f, d = 2.D, e = +.5e-2, f = 09.5, g = 1E+2d;",
  "double a = 0x1.8p1, b = -0x.8P-2d, c = 0x1p-1074, d = 0x1.fffffffffffffp+1023, e = 0x0.0000000000001p-1022;",
  "double a = NaN, b = -Infinity, c = +Infinity, d = Infinity, e = 3;",
  String.raw`string a = "it\'s \"\\\b\f\n\r\t", b = "\0\17\377\477\u00e9\ud83d\ude00", c = "// /* é";`,
  String.raw`bytes a = "\u00ff\0";`,
  "string größe; int 名前; long _x; boolean Ünï_1 = true; null n = null;",
  "int record; int `error`; int date; date time_ms; int null; int true; int import; int namespace;",
  'string? a, b = "x", c = null; array<int?> d; map<array<long?>> e = {"k": [1L, null]}; map<int> f = {};',
  "@pii(true) union { null, string } e = null;",
  'union { @avro.java.string("String") string, @x(1) array<int>, decimal(4, 2) } u;',
  '@java-class("java.util.ArrayList") array<@a.b-c({"k": [0x10, 1.5f]}) string> a;',
  '@logicalType("timestamp-micros") long? t; @x("y") date? d; uuid u; timestamp_ms m; local_timestamp_ms l;',
  "decimal(9) a; decimal(0x10, 02)? b;",
  'int @order("descending") @aliases(["x", "y"]) a, @order("IGNORE") @`p`(null) b = 1;',
  "/** All. */ int a, /** Own. */ b; int /** After. */ c; /** Old. */ /** New. */ int d; /** Stray. */",
  "/**\n   * One\n   *\n   *   two\n   */ int a; /** One\n   * two */ int b; /**\n    x\n      y\n    z\n*/ int c;",
  "/**\r\n ** One\r\n ** two\r\n */ int a; /** x\n\n  y */ int b; /** */ int c; @x(1) /** Lost. */ int d;",
  "/* a */ int /* b */ a // c\r = // d\n 1\f; T? next = null; array<T> all = [];",
  "",
];

const FILES = [
  ...FIELDS.map((fields) => `protocol P { record T { ${fields} } }`),
  `/** P. */ @namespace("a.b") @version("1") protocol P {
    /** T. */ @aliases(["x.Old"]) @k([1]) record T { E e = "B"; F f; c.G g; Oops? o; None n; H h; }
    enum E { /** A. */ @x(1) A, \`B\`, record, é } = B;
    enum None {}
    @logicalType("duration") fixed F(0xC);
    @namespace("c") record G { I i; }
    enum c.I { X }
    fixed H(2);
    error Oops { string why; }
    /** M. */ @x(1) array<T> find(/** Id. */ int id = 1, @y(2) string? @z(3) s) throws Oops;
    void ping() oneway;
    void \`error\`();
    union { null, int } import();
  }`,
  "protocol x.y.P { record T { `x`.y.`U` u; } record U {} }",
  '@namespace("n") protocol P { record T { record a; map b; decimal c; `error` d; union e; void f; } ' +
    "record record {} record map {} fixed decimal(1); enum error { A } record union {} record void {} }",
  'protocol P { @namespace("é.ü") record T { Größe g; } @namespace("é.ü") record Größe {} }',
  "protocol P { record T { int a; } }\x1a anything",
  "\uFEFFprotocol P { record T { int a; } } // no final newline",
  "namespace a.`record`; schema array<T>; record T { int a; }",
  "schema int;",
  'schema @x("y") map<union { null, T }>; record T {}',
  "namespace n; schema T?; enum T { A }",
  'namespace n; schema T; import schema "a.avsc"; record T { A a; B b; p.K k; l.L l; } ' +
    'import schema "b.avsc"; import protocol "p.avpr"; import idl "l.avdl"; import schema "a.avsc";',
  'protocol P { import schema "list.avsc"; record T { X x; Y y; } }',
];

const shared = { type: "fixed", name: "Shared", size: 1 };
const holder = (name: string) => ({
  type: "record",
  name,
  namespace: "n",
  fields: [{ name: "s", type: shared }],
});
const IMPORTED = {
  "a.avsc": JSON.stringify(holder("A")),
  "b.avsc": JSON.stringify(holder("B")),
  "list.avsc": JSON.stringify([
    { ...shared, name: "X" },
    { ...shared, name: "Y" },
  ]),
  "p.avpr":
    '{"protocol":"P","namespace":"p","types":[{"type":"enum","name":"K","symbols":["A"]}],"messages":{}}',
  "l.avdl": '@namespace("l") protocol L { record L { int a; } void m(); }',
};

const folder = mkdtempSync(join(tmpdir(), "avro-bridge-"));
const paths = FILES.map((_, index) => join(folder, `${index}.avdl`));
let answers: string[];

beforeAll(async () => {
  for (const [name, text] of Object.entries(IMPORTED)) writeFileSync(join(folder, name), text);
  FILES.forEach((text, index) => writeFileSync(paths[index]!, text));
  answers = await askJava("idl", ...paths);
}, 600_000);
afterAll(() => rmSync(folder, { recursive: true }));

/** Gives every name in full, as the two spell namespaces in different places. */
function withFullNames(json: any, enclosing = ""): unknown {
  const full = (name: string, space = enclosing) =>
    name.includes(".") || !space ? name : `${space}.${name}`;
  if (typeof json === "string")
    return /^(null|boolean|int|long|float|double|bytes|string)$/.test(json) ? json : full(json);
  if (Array.isArray(json)) return json.map((branch) => withFullNames(branch, enclosing));
  if (json.items) return { ...json, items: withFullNames(json.items, enclosing) };
  if (json.values) return { ...json, values: withFullNames(json.values, enclosing) };
  if (!json.name) return json;
  const name = full(json.name, json.namespace);
  const inner = name.slice(0, Math.max(0, name.lastIndexOf(".")));
  const fields = json.fields?.map((field: any) => ({
    ...field,
    type: withFullNames(field.type, inner),
  }));
  return { ...json, name, namespace: undefined, fields };
}

test.each(FILES.map((text, index) => [text, index] as const))(
  "Java and we agree on %j",
  (text, index) => {
    expect(answers[index]).not.toMatch(/^refused/);
    const ours = loadSchema(paths[index]!, /\bschema (?!")/.test(text) ? {} : { recordName: "T" });
    expect(withFullNames(JSON.parse(ours))).toEqual(withFullNames(JSON.parse(answers[index]!)));
  },
);
