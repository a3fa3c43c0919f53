import { setImmediate as breathe } from "node:timers/promises";
import type { WindowedValue } from "apache-beam";
import { type Coder, Context } from "apache-beam/coders/coders";
import { DataSourceOperator, type ProcessResult } from "apache-beam/worker/operators";
import { Worker } from "apache-beam/worker/worker";
import { Reader, Writer } from "../libraries";
import { DataChannel } from "../worker/data-channel";
import { privateOperator } from "./private-operators";
import { type Repair, replaceMethods } from "./repair";

const CHUNK_BYTES = 1_000_000;
/** A writer keeps several objects for each element; finished early, they are cheap to collect. */
const PART_BYTES = 8_192;
/** How long elements are processed before progress and split requests get a turn. */
const SLICE_MS = 100;

type Source = Omit<DataSourceOperator, "multiplexingDataChannel"> & {
  multiplexingDataChannel: DataChannel;
};

interface Sink {
  transformId: string;
  getBundleId(): string;
  multiplexingDataChannel: DataChannel;
  coder: Coder<WindowedValue<unknown>>;
  buffer: Writer;
  parts: Uint8Array[];
  partsBytes: number;
}

/** Pulls an input's chunks one after another, where the SDK has them pushed as they arrive. */
async function readInput(source: Source): Promise<void> {
  const { coder, receiver, transformId } = source;
  const { incoming } = source.multiplexingDataChannel;
  let sliceEnd = Date.now() + SLICE_MS;
  for (let chunk; (chunk = await incoming.next(source.getBundleId(), transformId));) {
    const reader = new Reader(chunk);
    // A split lowers `lastToProcessElement`: the runner gives the rest to another bundle.
    while (reader.pos < reader.len && source.lastProcessedElement < source.lastToProcessElement) {
      source.lastProcessedElement++;
      const pending = receiver.receive(coder.decode(reader, Context.needsDelimiters));
      if (pending !== null) await pending;
      if (Date.now() < sliceEnd) continue;
      incoming.noteProgress(source.getBundleId());
      await breathe();
      sliceEnd = Date.now() + SLICE_MS;
    }
  }
}

function finishPart(sink: Sink): void {
  sink.partsBytes += sink.buffer.len;
  sink.parts.push(sink.buffer.finish());
  sink.buffer = new Writer();
}

/** The buffer is replaced before the wait: the SDK does it after, and loses or repeats elements. */
function send(sink: Sink, isLast: boolean): Promise<void> {
  const data = Buffer.concat(sink.parts);
  [sink.parts, sink.partsBytes] = [[], 0];
  const { transformId, multiplexingDataChannel: channel } = sink;
  return channel.send({ instructionId: sink.getBundleId(), transformId, data, isLast });
}

export const dataPlane: Repair = {
  name: "data plane",
  versions: ["2.49.0"],
  apply() {
    replaceMethods<{ id: string; dataChannels: Map<string, DataChannel> }>(Worker, {
      getDataChannel(url: string) {
        if (!this.dataChannels.has(url)) this.dataChannels.set(url, new DataChannel(url, this.id));
        return this.dataChannels.get(url);
      },
    });

    replaceMethods<Source>(DataSourceOperator, {
      startBundle() {
        this.lastProcessedElement = -1;
        this.lastToProcessElement = Infinity;
        this.started = true;
      },
      // Operators finish from the source downwards, so all of them have started by now.
      async finishBundle() {
        await readInput(this);
        this.started = false;
      },
    });

    replaceMethods<Sink>(privateOperator("beam:runner:sink:v1"), {
      startBundle() {
        [this.buffer, this.parts, this.partsBytes] = [new Writer(), [], 0];
      },
      process(element: WindowedValue<unknown>): ProcessResult {
        this.coder.encode(element, this.buffer, Context.needsDelimiters);
        if (this.buffer.len < PART_BYTES) return null;
        finishPart(this);
        return this.partsBytes > CHUNK_BYTES ? send(this, false) : null;
      },
      async finishBundle() {
        finishPart(this);
        // Runners ignore the data in a message that ends a stream.
        if (this.partsBytes > 0) await send(this, false);
        await send(this, true);
      },
    });
  },
};
