import {
  submitPipeline,
  runPipeline,
  CreateValues,
  type RunOptions,
} from "@avro-bridge/beam-transforms";
import { StreamFromKafka, WriteToKafka } from "@avro-bridge/kafka-io";
import * as beam from "apache-beam";
import { temporaryFolders } from "../../runners/support/project";
import { SETUP_MS, until, useBroker } from "../kafka/support/broker";
import { hex, unhex } from "../kafka/support/peer";

jest.setTimeout(SETUP_MS);
const broker = useBroker();
const newFolder = temporaryFolders();
beforeAll(() => void jest.spyOn(process.stderr, "write").mockReturnValue(true));

// Each version is a large download, so only the newest runs unless others are listed here.
const versions = (process.env.AVRO_BRIDGE_TEST_EMBEDDED ?? "2.1").split(",");
const CENTURY = 100 * 365 * 86_400;

test.each(versions)(
  "an embedded Flink %s stops a stream with a savepoint, and resumes it",
  async (version) => {
    const [kafka, topic, output] = [broker.address, `in-${version}`, `out-${version}`];
    await broker.peer.createTopics(topic, output);
    const build = (root: beam.Root) =>
      root
        .apply(new StreamFromKafka({ kafka, topic, group: "g" }))
        .apply(beam.windowInto(beam.fixedWindows(CENTURY)))
        .apply(beam.groupBy("topic"))
        .map((group: any) => ({ value: `${[...group.value].map(({ value }) => value).sort()}` }))
        .apply(new WriteToKafka({ kafka, topic: output }));
    const options = {
      runner: "flink",
      flinkVersion: version,
      checkpointingInterval: 500,
    } as RunOptions;

    let savepointPath: string | undefined;
    for (const [count, drain] of [
      [1, false],
      [2, true],
    ] as const) {
      await broker.peer.produce(topic, [{ value: hex(`record ${count}`) }]);
      const job = await submitPipeline(build, { ...options, savepointPath });
      try {
        await until(async () => (await broker.peer.committed(topic, "g"))[0] === count, SETUP_MS);
        savepointPath = await job.stop({ savepointDir: newFolder(), drain });
        expect(await job.wait()).toMatchObject({ jobId: job.id, counters: { "kafka.read": 1 } });
      } finally {
        await job.cancel();
      }
    }
    expect((await broker.peer.consume(output)).map(({ value }) => unhex(value))).toEqual([
      "record 1,record 2",
    ]);
  },
);

test("workerProcesses runs the steps in other processes", async () => {
  const driver = process.pid;
  const { counters } = await runPipeline(
    (root) =>
      root
        .apply(new CreateValues([1, 2, 3]))
        .map((n, { away }: any) => away.increment(process.pid === driver ? 0 : n), {
          away: beam.counter("away"),
        }),
    ["--runner=universal", "--worker_processes=2"],
  );
  expect(counters).toEqual({ away: 6 });
});
