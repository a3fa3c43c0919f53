import {
  CreateValues,
  runPipeline,
  WriteToAvroFiles,
  type WriteToAvroFilesOptions,
} from "@avro-bridge/beam-transforms";
import { markRound } from "@avro-bridge/beam-transforms/internal/rounds";
import { runTransform } from "@avro-bridge/beam-transforms/testing";
import * as beam from "apache-beam";
import { IsBounded_Enum } from "apache-beam/proto/beam_runner_api";
import { filesIn, rows, rowsIn, schema, temporaryFolder } from "./support";

const at = temporaryFolder();
type Options = Partial<WriteToAvroFilesOptions<{ id: number }>>;
const sink = (options: Options) =>
  new WriteToAvroFiles({ path: at("rows"), schema, ...(options as object) });

/** Each row's time is its id in minutes after 1970. */
function write(
  records: unknown[],
  options: Options,
  windows: any = beam.fixedWindows(3600),
  stream = false,
) {
  return runTransform((input: beam.PCollection<any>) => {
    const timed = input.apply(
      beam.assignTimestamps((row: any, time: any) => time.mul(0).add(row.id * 60_000)),
    );
    const windowed = timed.apply(beam.windowInto(windows));
    if (stream) {
      input.pipeline.getProto().components!.pcollections[windowed.getId()]!.isBounded =
        IsBounded_Enum.UNBOUNDED;
    }
    return windowed.apply(sink(options));
  }, records);
}

const [FIRST, SECOND] = ["19700101T000000Z-19700101T010000Z", "19700101T010000Z-19700101T020000Z"];

test("with perWindow, each window has files of its own, which a rerun replaces", async () => {
  await write(rows(90), { perWindow: true, shards: 2 });
  await write(rows(61, 0).slice(60), { perWindow: true });
  expect(filesIn(at())).toEqual([
    `rows-${FIRST}-00000-of-00002.avro`,
    `rows-${FIRST}-00001-of-00002.avro`,
    `rows-${SECOND}-00000-of-00001.avro`,
  ]);
  expect(rowsIn(at())).toEqual(rows(61));
});

test("a stream has files for each folder, window and shard", async () => {
  const folder: Options["folder"] = (_, { start }) => `hour=${start.getUTCHours()}/`;
  const paths = await write(rows(61), { shards: 2, folder }, undefined, true);
  expect(paths.toSorted()).toEqual(filesIn(at()).map((name) => at(name)));
  expect(filesIn(at()).map((name) => name.replace(/Z-[\da-f]{12}-/, "Z-run-"))).toEqual([
    `hour=0/rows-${FIRST}-run-00000-of-00002.avro`,
    `hour=0/rows-${FIRST}-run-00001-of-00002.avro`,
    `hour=1/rows-${SECOND}-run-00000-of-00002.avro`,
    `hour=1/rows-${SECOND}-run-00001-of-00002.avro`,
  ]);
  expect([rowsIn(at("hour=0")), rowsIn(at("hour=1"))]).toEqual([rows(60), rows(1, 60)]);
});

test.each([
  [
    "a stream with no windows",
    beam.globalWindows(),
    {},
    true,
    "first apply fixed or sliding windows",
  ],
  ["a stream of sessions", beam.sessions(60), {}, true, "first apply fixed or sliding windows"],
  [
    "a stream in one file",
    beam.fixedWindows(60),
    { perWindow: false },
    true,
    'leave out "perWindow"',
  ],
  [
    "perWindow with no windows",
    beam.globalWindows(),
    { perWindow: true },
    false,
    'for "perWindow"',
  ],
  [
    "a folder by no window",
    beam.globalWindows(),
    { folder: (_: any, w: any) => `${w.start}` },
    false,
    '"folder" uses the window',
  ],
])("refuses %s", async (_, windows, options, stream, text) => {
  await expect(write(rows(1), options, windows, stream)).rejects.toThrow(text);
});

test("a rerun replaces only the folders that it has records for", async () => {
  const divisor = 10;
  const folder = ({ id }: { id: number }) => `tens/${Math.floor(id / divisor)}`;
  await runTransform(sink({ folder, shards: 2 }), rows(20));
  await runTransform(sink({ folder }), rows(1, 10));
  expect(filesIn(at())).toHaveLength(3);
  expect(rowsIn(at())).toEqual(rows(11));
});

test("a folder may not leave the output, or hide from its readers", async () => {
  const names = [
    "../x",
    "/x",
    "a//b",
    ".a",
    "a/_temporary",
    "a\\b",
    "a\0",
    "x".repeat(256),
    undefined,
  ];
  const folder = ({ id }: { id: number }) => names[id] as string;
  const { output, deadLetters } = await runTransform(
    sink({ folder }).withDeadLetters(),
    rows(names.length),
  );
  expect([output, deadLetters.length]).toEqual([[], names.length]);
});

test("more folders than are kept open lose nothing", async () => {
  const folder = ({ id }: { id: number }) => `${id % 2001}`;
  await runTransform(sink({ folder, codec: "null" }), rows(2004));
  expect(rowsIn(at())).toEqual(rows(2004));
});

test("rounds add up, and one that is run again replaces its own files", async () => {
  const round = (id: string, records: unknown[], shards?: number) =>
    runPipeline((root) => {
      markRound(root, id);
      root.apply(new CreateValues(records)).apply(sink({ shards }));
    });
  await round("a", rows(5));
  await round("b", rows(5, 5), 2);
  await round("b", rows(5, 5));
  await round("c", []);
  expect(filesIn(at())).toEqual(["rows-a-00000-of-00001.avro", "rows-b-00000-of-00001.avro"]);
  expect(rowsIn(at())).toEqual(rows(10));
});
