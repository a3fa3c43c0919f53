import { CreateValues, runPipeline } from "@avro-bridge/beam-transforms";
import {
  followKafka,
  type FollowKafkaOptions,
  type FollowRound,
  type KafkaMessage,
  ReadFromKafka,
  type ReadFromKafkaOptions,
  WriteToKafka,
  type WriteToKafkaOptions,
} from "@avro-bridge/kafka-io";
import { type PCollection, timestampParam } from "apache-beam";
import { requireForSerialization } from "apache-beam/serialization";

let kept: any[] = [];

/** Registered, so that the DirectRunner calls this very function and not a copy of its text. */
function keep(value: unknown, context: any) {
  return kept.push({ value, time: context.time.lookup().toNumber() });
}
requireForSerialization(__filename, { keep });

/** Keeps a collection's elements with their event times, on the DirectRunner. */
export function collect(input: PCollection<any>): { value: any; time: number }[] {
  input.map(keep, { time: timestampParam() });
  return (kept = []);
}

export async function readWithTimes(options: ReadFromKafkaOptions) {
  let found: { value: KafkaMessage; time: number }[] = [];
  await runPipeline((root) => (found = collect(root.apply(new ReadFromKafka(options)))));
  return found;
}

export async function read(options: ReadFromKafkaOptions) {
  return (await readWithTimes(options)).map(({ value }) => value);
}

export async function readTexts(options: ReadFromKafkaOptions) {
  return (await read(options)).map(({ value }) => value?.toString());
}

export function write(options: WriteToKafkaOptions, elements: any[]) {
  return runPipeline((root) =>
    root.apply(new CreateValues(elements)).apply(new WriteToKafka(options)),
  );
}

/** Records that a careless client changes. */
export const AWKWARD = [
  { key: null, value: "01", headers: [] },
  { key: "", value: "", headers: [] },
  { key: "6b", value: null, headers: [] },
  { key: null, value: null, headers: [{ key: "", value: "" }] },
  {
    key: "ff00",
    value: "c328",
    headers: [
      { key: "b", value: "01" },
      { key: "a", value: null },
      { key: "b", value: "" },
      { key: "__proto__", value: "ff" },
      { key: "größe🙂", value: "00".repeat(200) },
    ],
  },
].map((record, index) => ({ ...record, time: Date.now() - [5, 9e6, 0, 6e7, 1][index]! }));

/** The warnings of the running test, which are then not printed. */
export function watchWarnings(): string[] {
  const warnings: string[] = [];
  beforeEach(() => {
    warnings.length = 0;
    jest.spyOn(process, "emitWarning").mockImplementation((text) => void warnings.push(`${text}`));
  });
  afterEach(() => void jest.restoreAllMocks());
  return warnings;
}

/** Follows until `enough` is true of the values so far. `during` runs before each round's run. */
export async function followValues(
  options: Omit<FollowKafkaOptions, "group"> & { group?: string },
  enough: (values: string[]) => boolean,
  during: () => unknown = () => {},
) {
  const [values, rounds, stop] = [[] as string[], [] as FollowRound[], new AbortController()];
  let found: { value: KafkaMessage }[] = [];
  const onRound = async (round: FollowRound) => {
    rounds.push(round);
    values.push(...found.splice(0).map(({ value }) => `${value.value}`));
    if (enough(values)) stop.abort();
    else await options.onRound?.(round);
  };
  const settings = { group: "g", pollIntervalMs: 20, ...options, onRound, signal: stop.signal };
  await followKafka(settings, async (messages) => {
    await during();
    found = collect(messages);
  });
  return { values, rounds };
}
