import { readFileSync, writeFileSync } from "node:fs";
import {
  CreateValues,
  ReadFromAvroFiles,
  type ReadFromAvroFilesOptions,
  runPipeline,
  WriteToAvroFiles,
} from "@avro-bridge/beam-transforms";
import { runTransform } from "@avro-bridge/beam-transforms/testing";
import { createDecoder } from "@avro-bridge/core-codec";
import { createAvroFileWriter, openAvroFile } from "@avro-bridge/core-codec/container";
import { Root } from "apache-beam";
import { byId, filesIn, rows, rowsIn, saveRows, schema, temporaryFolder } from "./support";

const at = temporaryFolder();

const run = (source: any): Promise<any> =>
  runTransform(({ pipeline }) => new Root(pipeline).apply(source), []);
const source = (options: Partial<ReadFromAvroFilesOptions> = {}) =>
  new ReadFromAvroFiles({ path: at(), ...(options as object) });
const countersOf = async (transform: any) =>
  (await runPipeline((root) => void root.apply(transform))).counters;

function save(type: any, values: unknown[]) {
  const writer = createAvroFileWriter(at("a.avro"), type);
  values.forEach(writer.write);
  writer.close();
}

describe("reading", () => {
  test("a record that cannot be decoded is set aside with its bytes, and its block goes on", async () => {
    save("long", [1n, 2n ** 60n, 3n]);
    const { output, deadLetters } = await run(source({ longs: "number" }).withDeadLetters());
    expect(output).toEqual([1, 3]);
    expect(deadLetters).toMatchObject([{ code: "OUT_OF_RANGE", element: { file: at("a.avro") } }]);
    expect(createDecoder("long")(deadLetters[0].element.value)).toBe(2n ** 60n);

    const substituting = source({ longs: "number", schema: "long", onError: { fallback: -1 } });
    expect(await run(substituting)).toEqual([1, -1, 3]);
    expect(await countersOf(substituting)).toMatchObject({
      "avro.decoded": 2,
      "avro.decodeFailures": 1,
    });
  });

  test("text that is not UTF-8 costs only its own record", async () => {
    save("bytes", [Buffer.from("a"), Buffer.of(0xff), Buffer.from("b")]);
    const { output, deadLetters } = await run(source({ schema: "string" }).withDeadLetters());
    expect([output, deadLetters.length]).toEqual([["a", "b"], 1]);
  });

  test("each record of a file that the reader schema does not fit fails by itself", async () => {
    save("string", ["x", "y"]);
    saveRows(at("b.avro"), rows(1));
    expect(await run(source({ schema, onError: "null" }))).toEqual(
      expect.arrayContaining([{ id: null }, { id: 0 }]),
    );
    const { deadLetters } = await run(source({ schema }).withDeadLetters());
    expect(deadLetters.map(({ code }: any) => code)).toEqual(Array(2).fill("INCOMPATIBLE_SCHEMA"));
  });

  test("wherever a file is damaged or split, each record is read once or lies in a dead letter", async () => {
    saveRows(at("a.avro"), rows(200), { codec: "snappy", blockBytes: 40 });
    const sound = openAvroFile(at("a.avro"));
    const bytes = readFileSync(at("a.avro"));
    const firstBlock = bytes.indexOf(sound.syncMarker) + 16;
    for (let position = firstBlock + 60; position < bytes.length; position += 29) {
      const damaged = Buffer.from(bytes);
      damaged[position]! ^= 0x55;
      writeFileSync(at("b.avro"), damaged);
      const { output, deadLetters } = await run(
        source({ path: at("b.avro"), splitBytes: 20 + (position % 150) }).withDeadLetters(),
      );
      expect(deadLetters).toHaveLength(1);
      const { start, end } = deadLetters[0].element;
      expect(byId([...output, ...sound.records({ range: { start, end } })])).toEqual(rows(200));
    }
  });

  test("a file that is empty or not Avro is one dead letter", async () => {
    saveRows(at("a.avro"), rows(1));
    writeFileSync(at("b.avro"), "");
    writeFileSync(at("c.avro"), "hello");
    const { output, deadLetters } = await run(source({ splitBytes: 2 }).withDeadLetters());
    expect(output).toEqual(rows(1));
    expect(
      deadLetters.map(({ element }: any) => element).sort((a: any, b: any) => a.end - b.end),
    ).toEqual([
      { file: at("b.avro"), start: 0, end: 0 },
      { file: at("c.avro"), start: 0, end: 5 },
    ]);
  });

  test("empty files are passed over only on request, and counted", async () => {
    saveRows(at("a.avro"), rows(2));
    for (const name of ["b.avro", "c.avro"]) writeFileSync(at(name), "");
    await expect(run(source())).rejects.toThrow('the file is empty; emptyFiles: "skip"');
    expect(await countersOf(source({ emptyFiles: "skip" }))).toEqual({
      "avro.decoded": 2,
      "avro.emptyFiles": 2,
    });
  });

  test("a file that has changed is no dead letter", async () => {
    saveRows(at("a.avro"), rows(5));
    const job = runPipeline((root) => {
      root.apply(source().withDeadLetters());
      writeFileSync(at("a.avro"), "hello");
    });
    await expect(job).rejects.toMatchObject({ family: "infrastructure" });
  });
});

describe("writing", () => {
  const records = [{ id: 0 }, { id: "x" }, { id: 1 }];
  const sink = (options = {}) => new WriteToAvroFiles({ path: at("rows"), schema, ...options });

  test("a record that does not fit is a dead letter, and makes no folder", async () => {
    const folder = ({ id }: any) => `n=${id.toFixed()}`;
    const { output, deadLetters } = await runTransform(sink({ folder }).withDeadLetters(), records);
    expect(deadLetters).toMatchObject([
      { element: { id: "x" }, code: "INVALID_VALUE", path: "id" },
    ]);
    expect(output.toSorted()).toEqual(filesIn(at()).map((name) => at(name)));
    expect([output.length, rowsIn(at())]).toEqual([2, rows(2)]);
  });

  test("a fallback is written in its place, and counted", async () => {
    const { counters } = await runPipeline((root) => {
      root.apply(new CreateValues(records)).apply(sink({ onError: { fallback: { id: 2 } } }));
    });
    expect(counters).toMatchObject({ "avro.encoded": 2, "avro.encodeFailures": 1 });
    expect(rowsIn(at())).toEqual(rows(3));
  });

  test.each(["null", { fallback: null }, { fallback: { id: "x" } }])(
    "onError: %j must fit the schema",
    (onError) => {
      expect(() => sink({ onError })).toThrow(expect.objectContaining({ code: "INVALID_OPTION" }));
    },
  );

  test("there is one failure mode at a time", () => {
    expect(() => sink({ onError: { fallback: { id: 1 } } }).withDeadLetters()).toThrow(
      "use only one",
    );
    expect(() => source({ schema, onError: "null" }).withDeadLetters()).toThrow("use only one");
  });
});

test("converters travel with what they use", async () => {
  const prefix = "day ";
  const date = { type: "int", logicalType: "date" };
  const converters = {
    date: { decode: (day: any) => prefix + day, encode: (text: any) => text.slice(prefix.length) },
  };
  await runTransform(new WriteToAvroFiles({ path: at("days"), schema: date, converters }), [
    "day 2026-12-21",
  ]);
  expect(await run(source())).toEqual(["2026-12-21"]);
  expect(await run(source({ converters }))).toEqual(["day 2026-12-21"]);
});
