import { runPipeline } from "@avro-bridge/beam-transforms";
import * as beam from "apache-beam";
import { IsBounded_Enum } from "apache-beam/proto/beam_runner_api";
import { recordingJobServices } from "./support/job-service";

const startService = recordingJobServices();
beforeEach(() => jest.spyOn(process.stderr, "write").mockReturnValue(true));
afterEach(() => jest.restoreAllMocks());

type Input = beam.PCollection<any>;

/** The names by which Flink would find each grouping's state, and that of the steps after it. */
async function idsOf(build: (input: Input) => unknown, options = {}) {
  const service = await startService();
  await runPipeline(
    (root) => {
      const input = root.apply(beam.impulse());
      const { pcollections } = root.pipeline.getProto().components!;
      pcollections[input.getId()]!.isBounded = IsBounded_Enum.UNBOUNDED;
      build(input);
    },
    { runner: "flink", jobEndpoint: service.endpoint, ...options },
  );
  const { transforms, pcollections } = service.request().pipeline!.components!;
  const names = Object.values(pcollections).map(({ uniqueName }) => uniqueName);
  expect(new Set(names).size).toBe(names.length);
  const ids = Object.values(transforms)
    .filter(({ spec }) => spec?.urn === "beam:transform:group_by_key:v1")
    .map((step) => [step.uniqueName, pcollections[Object.values(step.outputs)[0]!]!.uniqueName]);
  return { ids, options: service.options() };
}

const same = (value: unknown) => value;
const per = (seconds: number, input: Input) =>
  input.apply(beam.windowInto(beam.fixedWindows(seconds))).apply(beam.groupBy("shop"));

test("a grouping keeps its id when steps and branches are added, and savepoints depend on its text", async () => {
  const expected = [
    ["groupBy(shop/groupByKey/groupByKey", "groupBy(shop/groupByKey/groupByKey.out"],
  ];
  expect((await idsOf((input) => per(60, input))).ids).toEqual(expected);
  const edited = await idsOf((input) => [input.map(same), per(60, input.map(same).map(same))]);
  expect(edited.ids).toEqual(expected);
});

test("namesakes keep their ids when their order changes, or another joins them", async () => {
  const [minute, hour] = (await idsOf((input) => [per(60, input), per(3600, input)])).ids;
  expect(minute![0]).toMatch(/^groupBy\(shop\/groupByKey\/groupByKey \[[\da-f]{8}\]$/);
  const edited = await idsOf((input) => [per(3600, input), per(1, input), per(60, input)]);
  expect(edited.ids).toEqual([hour, expect.anything(), minute]);
});

test("a twin never inherits an id, and the user is told to name it", async () => {
  const warn = jest.spyOn(process, "emitWarning").mockImplementation();
  const two = await idsOf((input) => [per(60, input), per(60, input)]);
  const three = await idsOf((input) => [per(60, input), per(60, input), per(60, input)]);
  expect(new Set([...two.ids, ...three.ids].flat()).size).toBe(10);
  expect(warn.mock.calls[0]![0]).toMatch(/only by their order; name each with beam.withName/);
});

test("positional ids are the SDK's own", async () => {
  const { ids } = await idsOf((input) => per(60, input), { stepIds: "positional" });
  expect(ids[0]![1]).toMatch(/^pc_\d+$/);
});

test("a stream has retained checkpoints, unless the user says otherwise", async () => {
  expect((await idsOf(same)).options).toMatchObject({
    checkpointing_interval: 10_000,
    externalized_checkpoints_enabled: true,
    retain_externalized_checkpoints_on_cancellation: true,
  });
  const { options } = await idsOf(same, { checkpointingInterval: -1 });
  expect(options.checkpointing_interval).toBe(-1);
});
