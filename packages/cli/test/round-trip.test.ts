import { useFolder } from "./support/command";
import { lookalikes } from "./support/lookalikes";
import { decimal, fixed, logical, map, record } from "./support/schemas";

const { output, run, write } = useFolder();

test.each([
  ["", 1],
  ["--no-logical-types", 2],
  ["--json avro", 3],
])("random lookalike values survive decode | encode %s (seed %i)", async (flag, seed) => {
  const { schema, hex } = lookalikes(seed, 60, 100);
  write("random.avsc", schema);
  const lines = await output(`decode --hex - -s random.avsc --framing none ${flag}`, {
    input: hex,
  });
  expect(await output(`encode -s random.avsc -f hex ${flag}`, { input: lines })).toBe(hex);
});

describe("an object that could name a branch", () => {
  const lines = ['{"a":0.5}\n', '{"a":"x"}\n', '{"a":{"string":"y"}}\n'];

  test.each([[lines], [lines.toReversed()]])("is refused among bare values", async (order) => {
    const input = order.join("");
    write("inferred.avsc", await output("schema", { input }));
    expect(await run("encode -s inferred.avsc -f hex", { input })).toMatchObject({
      code: 1,
      stderr: expect.stringMatching(/a: .*as in \{"RecordA": \.\.\.\} \[AMBIGUOUS_UNION\]/),
    });
  });

  test("is a value if that branch cannot hold it, and a name if no object can", async () => {
    write("u.avsc", ["string", "double", record("R", { string: "boolean" })]);
    const input = '1\n{"string":true}\n{"string":"y"}\n';
    expect(await output("encode -s u.avsc -f hex", { input })).toBe(
      "02000000000000f03f\n0401\n000279\n",
    );
  });
});

test.each(["hex", "base64", "container", "payload"])(
  "records of no bytes, as %s",
  async (format) => {
    write("ping.avsc", record("Ping", { nothing: "null" }));
    const input = '{"nothing":null}\n'.repeat(format === "payload" ? 1 : 3);
    const { bytes } = await run(`encode -s ping.avsc -f ${format}`, { input });
    const source = format === "hex" || format === "base64" ? `--${format} -` : "";
    expect(await output(`decode -s ping.avsc ${source}`, { input: bytes })).toBe(input);
  },
);

test.each(['{"ada@example.com":"x"}', '{"ada":1,"ada":2}'])(
  "a map's key stays out of the error for %s",
  async (input) => {
    write("map.avsc", map("int"));
    const { code, stderr } = await run("encode -s map.avsc -f hex", { input });
    expect([code, stderr]).toEqual([1, expect.not.stringContaining("ada")]);
  },
);

describe("--json avro", () => {
  write(
    "spec.avsc",
    record("n.J", { b: "bytes", d: ["null", decimal], f: ["null", fixed("F", 1)] }),
  );

  test("bytes are characters, branches are named and logical types are their underlying values", async () => {
    const line = '{"b":"test","d":{"bytes":"2"},"f":{"n.F":"ÿ"}}\n';
    const hex = "087465737402023202ff";
    expect(await output("encode -s spec.avsc -f hex --json avro", { input: line })).toBe(
      `${hex}\n`,
    );
    const { bytes } = await run("encode -s spec.avsc --json avro", { input: line });
    expect(await output("decode --json avro", { input: bytes })).toBe(line);
    expect(await output("decode", { input: bytes })).toBe(
      '{"b":"dGVzdA==","d":"0.50","f":"/w=="}\n',
    );
  });

  test.each([
    ['{"b":"","d":"0.50","f":null}', "d: expected an object whose one key is one of null, bytes"],
    ['{"b":"€","d":null,"f":null}', "b: expected bytes as characters up to U+00FF"],
  ])("refuses %s", async (input, message) => {
    expect(await run("encode -s spec.avsc -f hex --json avro", { input })).toMatchObject({
      code: 1,
      stderr: expect.stringContaining(message),
    });
  });

  test("a number is never printed in another unit than the schema says", async () => {
    write("millis.avsc", logical("long", "timestamp-millis"));
    write("micros.avsc", logical("long", "timestamp-micros"));
    const { stdout } = await run(
      "decode --hex 02 --writer-schema millis.avsc -s micros.avsc --json avro",
    );
    expect(["", "1000\n"]).toContain(stdout);
  });
});

test("an ignored property never moves a value to another branch", async () => {
  write("event.avsc", [
    record("Paid", { id: "int", amount: "int" }),
    record("Gone", { id: "int" }),
  ]);
  const input = '{"id":1,"amount":2,"note":0}\n{"id":1,"note":0}\n{"id":1,"amount":"x"}\n';
  expect(await run("encode -s event.avsc -f hex --ignore-extra-fields", { input })).toMatchObject({
    code: 1,
    stdout: "000204\n0202\n",
    stderr: expect.stringMatching(/line 3: .*amount/),
  });
});

test("--connect-types gives and takes Debezium's types", async () => {
  const named = (type: string, name: string) => ({ type, "connect.name": `io.debezium.${name}` });
  const variable = record("io.debezium.data.VariableScaleDecimal", {
    scale: "int",
    value: "bytes",
  });
  const fields = { day: named("int", "time.Date"), at: named("long", "time.Timestamp") };
  write(
    "row.avsc",
    record("Row", { ...fields, n: ["null", variable], m: ["long", variable.name] }),
  );
  const input = '{"day":"1970-01-02","at":"1970-01-01T00:00:00.005Z","n":"12.30","m":"0.5"}\n';
  const { bytes } = await run("encode -s row.avsc --connect-types", { input });
  expect(await output("decode --connect-types", { input: bytes })).toBe(input);
  expect(await output("decode", { input: bytes })).toBe(
    '{"day":1,"at":5,"n":{"scale":2,"value":"BM4="},"m":{"scale":1,"value":"BQ=="}}\n',
  );
});
