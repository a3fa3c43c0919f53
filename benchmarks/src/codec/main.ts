// Decoding, encoding and schema resolution beside avsc.
import { createDecoder, createEncoder } from "@avro-bridge/core-codec";
import {
  assertSameValues,
  type Contender,
  forEach,
  OURS,
  race,
  type RateRow,
  reportRates,
  warmUp,
} from "../measure";
import { BATCH_SIZE, evolved, payloadsOf, type Shape, SHAPES, STRING_SHAPES } from "../shapes";
import { AVSC_RELEASES, avscType } from "./avsc-peers";

const TASKS = ["Decode", "Encode", "Decode with an evolved reader"] as const;

interface Library {
  readonly decode: (bytes: Buffer) => unknown;
  readonly encode: (value: unknown) => Uint8Array;
  readonly resolve: (bytes: Buffer) => unknown;
}

function librariesFor({ schema }: Shape): Record<string, Library> {
  const readerSchema = evolved(schema);
  const libraries: Record<string, Library> = {
    [OURS]: {
      decode: createDecoder(schema),
      encode: createEncoder(schema),
      resolve: createDecoder(schema, { readerSchema }),
    },
  };
  for (const [name, release] of Object.entries(AVSC_RELEASES)) {
    const [writer, reader] = [avscType(release, schema), avscType(release, readerSchema)];
    const resolver = reader.createResolver(writer);
    libraries[name] = {
      decode: (bytes) => writer.fromBuffer(bytes) as unknown,
      encode: (value) => writer.toBuffer(value),
      resolve: (bytes) => reader.fromBuffer(bytes, resolver) as unknown,
    };
  }
  return libraries;
}

/** For each task, each library's contender, once its results are known to be right. */
function contendersFor(shape: Shape): Record<string, Contender>[] {
  const payloads = payloadsOf(shape);
  const libraries = librariesFor(shape);
  const byTask = TASKS.map((): Record<string, Contender> => ({}));
  for (const [name, { decode, encode, resolve }] of Object.entries(libraries)) {
    // Each library encodes the values that it gives itself, which suit it best.
    const values = payloads.map(decode);
    const what = `${name}, ${shape.name}`;
    assertSameValues(what, values, payloads.map(libraries[OURS]!.decode));
    assertSameValues(what, values.map(encode), payloads);
    assertSameValues(what, payloads.map(resolve), payloads.map(libraries[OURS]!.resolve));
    [forEach(payloads, decode), forEach(values, encode), forEach(payloads, resolve)].forEach(
      (contender, task) => (byTask[task]![name] = contender),
    );
  }
  return byTask;
}

async function main(): Promise<void> {
  const shapes = SHAPES.map((shape) => ({ label: shape.name, byTask: contendersFor(shape) }));
  // Code that the schemas share has met them all before any is timed, as in a real worker.
  for (const contenders of shapes.flatMap(({ byTask }) => byTask)) {
    for (const contender of Object.values(contenders)) await warmUp(contender, 0.04);
  }
  for (const [task, title] of TASKS.entries()) {
    const rows: RateRow[] = [];
    for (const { label, byTask } of shapes)
      rows.push({ label, rates: await race(byTask[task]!, { batchSize: BATCH_SIZE }) });
    reportRates(title, OURS, Object.keys(AVSC_RELEASES), rows);
  }
  const rows: RateRow[] = [];
  for (const shape of STRING_SHAPES) {
    const [decoders] = contendersFor(shape);
    rows.push({ label: shape.name, rates: await race(decoders!, { batchSize: BATCH_SIZE }) });
  }
  reportRates("Decode strings of 20 to 200 bytes", OURS, Object.keys(AVSC_RELEASES), rows);
}

void main();
