// Our shuffle coder beside the SDK's own, on values that both can carry.
import { createRequire } from "node:module";
// Lets the stock SDK load on a current Node, and repairs nothing.
import "@avro-bridge/beam-runtime/internal/closures";
import "apache-beam";
import { type Coder, Context } from "apache-beam/coders/coders";
import { GeneralObjectCoder } from "apache-beam/coders/js_coders";
import {
  assertSameValues,
  type Contender,
  forEach,
  OURS,
  race,
  type RateRow,
  reportRates,
} from "../measure";
import { BATCH_SIZE, SHAPES, valuesOf } from "../shapes";

const SDK = "Beam SDK";

type Writer = Parameters<Coder<unknown>["encode"]>[1];
type Reader = Parameters<Coder<unknown>["decode"]>[0];

const protobuf = createRequire(require.resolve("apache-beam"))("protobufjs") as {
  Writer: new () => Writer;
  Reader: new (bytes: Uint8Array) => Reader;
};

// Loaded by its path, as importing the package would repair the coder that it is measured against.
const { valueCoder } = createRequire(require.resolve("@avro-bridge/beam-runtime"))(
  "./sdk/coder/shuffle-coder",
) as { valueCoder: Coder<unknown> };

const coders = { [OURS]: valueCoder, [SDK]: new GeneralObjectCoder() };

/** The SDK's coder cannot carry bigints or bytes. */
function portable(value: unknown): unknown {
  if (typeof value === "bigint") return Number(value);
  if (Buffer.isBuffer(value)) return value.toString("hex");
  if (typeof value !== "object" || value === null || value instanceof Date) return value;
  if (Array.isArray(value)) return value.map(portable);
  return Object.fromEntries(Object.entries(value).map(([key, member]) => [key, portable(member)]));
}

/** As a worker does it: many elements to a chunk. */
function encodeChunk(coder: Coder<unknown>, values: readonly unknown[]): Uint8Array {
  const writer = new protobuf.Writer();
  for (const value of values) coder.encode(value, writer, Context.needsDelimiters);
  return writer.finish();
}

function decodeChunk(coder: Coder<unknown>, chunk: Uint8Array): unknown[] {
  const values = [];
  for (const reader = new protobuf.Reader(chunk); reader.pos < reader.len;) {
    values.push(coder.decode(reader, Context.needsDelimiters));
  }
  return values;
}

async function main(): Promise<void> {
  const encoding: RateRow[] = [];
  const decoding: RateRow[] = [];
  const options = { batchSize: BATCH_SIZE, warmUpSeconds: 0.4, roundSeconds: 0.08 };
  for (const shape of SHAPES) {
    const values = valuesOf(shape).map(portable);
    const encoders: Record<string, Contender> = {};
    const decoders: Record<string, Contender> = {};
    for (const [name, coder] of Object.entries(coders)) {
      const chunk = Buffer.from(encodeChunk(coder, values));
      assertSameValues(`${name}, ${shape.name}`, decodeChunk(coder, chunk), values);
      encoders[name] = forEach([values], (batch) => encodeChunk(coder, batch));
      decoders[name] = forEach([chunk], (bytes) => decodeChunk(coder, bytes));
    }
    encoding.push({ label: shape.name, rates: await race(encoders, options) });
    decoding.push({ label: shape.name, rates: await race(decoders, options) });
  }
  reportRates("Shuffle coder, encode", OURS, [SDK], encoding);
  reportRates("Shuffle coder, decode", OURS, [SDK], decoding);
}

void main();
