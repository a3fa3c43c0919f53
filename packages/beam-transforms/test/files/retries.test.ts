// The direct runner has one bundle and never retries, so these tests play a runner's part.
import fs from "node:fs";
import "@avro-bridge/beam-runtime";
import { Timing } from "apache-beam";
import { joinDrafts } from "../../dist/files/write/drafts";
import { publishShards } from "../../dist/files/write/publish-shards";
import { publishPane, PublishPaneFn } from "../../dist/files/write/stream-fns";
import { encodersOf, type WritePlan } from "../../dist/files/write/write-plan";
import { bundle, planFor } from "./plans";
import { rows, rowsIn, saveRows, schema, temporaryFolder } from "./support";

const at = temporaryFolder();
afterEach(() => jest.restoreAllMocks());

const planOf = (shards?: number) => planFor(at("rows"), { shards });
const key = { set: "rows", index: 0 };

function saveOldShards() {
  for (const n of [0, 1, 2]) saveRows(at(`rows-0000${n}-of-00003.avro`), rows(1, 1000 + n));
}

test("only the attempt that the runner accepts is published", () => {
  const plan = planOf(1);
  bundle(plan, rows(100));
  const parts = [bundle(plan, rows(100)), bundle(plan, rows(100, 100)), bundle(plan, rows(1, 200))];
  joinDrafts(plan, key, parts);
  publishShards(plan, [joinDrafts(plan, key, parts)]);
  expect(fs.readdirSync(at())).toEqual(["rows-00000-of-00001.avro"]);
  expect(rowsIn(at())).toEqual(rows(201));
});

describe.each([undefined, 4])("with %s shards", (shards) => {
  test("publishing can stop at any step: old and new never mix, and a retry completes it", () => {
    const plan = planOf(shards);
    const { renameSync, rmSync } = fs;
    for (let allowed = 0, stopped = true; stopped; allowed++) {
      rmSync(at(), { recursive: true });
      saveOldShards();
      const drafts = [0, 1, 2].map((shard) => bundle(plan, rows(10, shard * 10), shard));

      let steps = 0;
      const stopping =
        (call: any) =>
        (...args: unknown[]) => {
          if (steps++ >= allowed) throw new Error("the worker stopped");
          return call(...args);
        };
      jest.spyOn(fs, "renameSync").mockImplementation(stopping(renameSync));
      jest.spyOn(fs, "rmSync").mockImplementation(stopping(rmSync));
      try {
        publishShards(plan, drafts);
        stopped = false;
        expect(allowed).toBeGreaterThan(5);
      } catch (error) {
        expect(String(error)).toContain("the worker stopped");
      }
      jest.restoreAllMocks();

      expect(new Set(rowsIn(at()).map(({ id }) => id >= 1000)).size).toBeLessThan(2);
      publishShards(plan, drafts.toReversed());
      expect(fs.readdirSync(at())).toHaveLength(shards ?? 3);
      expect(rowsIn(at())).toEqual(rows(30));
    }
  });
});

test("a draft that this worker cannot see fails the job, and the old output stays", () => {
  const plan = planOf();
  saveOldShards();
  // The same size as the old shard of that name, which must not pass for it.
  const { size } = fs.statSync(at("rows-00000-of-00003.avro"));
  const drafts = [
    { key, path: at(".elsewhere"), size },
    bundle(plan, rows(1)),
    bundle(plan, rows(1)),
  ];
  expect(() => publishShards(plan, drafts)).toThrow("every worker must see the same folder");
  expect(() => joinDrafts(plan, key, drafts)).toThrow("every worker must see the same folder");
  expect(rowsIn(at())).toEqual(rows(3, 1000));
});

describe("a window's firings", () => {
  /** Publishes a firing that holds one piece for each plan and list of records. */
  function fire(plan: WritePlan, firing: number, ...contents: [WritePlan, unknown[]][]) {
    const pieces = contents.map(([from, records]) => {
      const [header, encoder] = [encodersOf(from)().end(), encodersOf(from)()];
      const file = Buffer.concat([
        ...records.flatMap((record) => encoder.write(record) ?? []),
        encoder.end(),
      ]);
      const blocks = file.subarray(header.length);
      return {
        key,
        run: from.runId.slice(0, 12),
        shards: 1,
        records: records.length,
        header,
        blocks,
      };
    });
    return publishPane(plan, key, firing, pieces);
  }

  test("leave each record once, though a replay finds other records late", () => {
    const plan = planOf();
    [rows(2), rows(1, 2), rows(1, 3)].forEach((records, firing) =>
      fire(plan, firing, [plan, records]),
    );
    fire(plan, 1, [plan, rows(1, 3)], [plan, rows(1, 2)]);
    expect([fs.readdirSync(at()).length, rowsIn(at())]).toEqual([2, rows(4)]);
    fire(plan, 0, [plan, rows(4)]);
    expect([fs.readdirSync(at()).length, rowsIn(at())]).toEqual([1, rows(4)]);
  });

  test("take a piece in the form that checkpoints hold, and count it if it is late", () => {
    const marker = "0123456789abcdef";
    const piece = {
      key: { set: "day=1/rows-window", index: 1 },
      run: "303132333435",
      shards: 2,
      records: 2,
      header: Buffer.from(`Obj\x01\x02\x16avro.schema\x0a"int"\0${marker}`),
      blocks: Buffer.from(`\x04\x04\x02\x04${marker}`),
    };
    const counter = { count: 0 };
    const bundle = { counter: () => counter, pane: () => ({ index: 3, timing: Timing.LATE }) };
    const handler = (new PublishPaneFn(planOf()) as any).open(planOf(), bundle);
    const paths = handler.process({ key: piece.key, value: [piece] });
    expect(paths).toEqual([at("day=1/rows-window-303132333435-00001-of-00002-late-3.avro")]);
    expect([rowsIn(at()), counter.count]).toEqual([[1, 2], 2]);
  });

  test("of a new job leave an earlier job's files alone", () => {
    const [earlier, later] = [planOf(), planOf()];
    fire(earlier, 0, [earlier, rows(5)]);
    fire(later, 0, [later, rows(1, 5)]);
    expect(rowsIn(at())).toEqual(rows(6));
  });

  test("of a resumed job publish what it took over, in the schema that it had", () => {
    const wider = { ...schema, fields: [...schema.fields, { name: "note", type: "string" }] };
    const [earlier, later] = [planOf(), planFor(at("rows"), { schema: JSON.stringify(wider) })];
    fire(later, 0, [earlier, rows(1)], [later, [{ id: 1, note: "new" }]]);
    expect(rowsIn(at())).toEqual([{ id: 0 }, { id: 1, note: "new" }]);
  });
});
