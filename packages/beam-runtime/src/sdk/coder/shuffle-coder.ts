import type { Coder } from "apache-beam/coders/coders";
import type { Coder as CoderProto } from "apache-beam/proto/beam_runner_api";
import { appendBytes, type Reader, type Writer } from "../libraries";
import { ByteInput } from "./byte-input";
import { readElement } from "./value-reader";
import { ValueWriter } from "./value-writer";

/** A lossless coder for JavaScript data. Its bytes delimit themselves, so it ignores the context. */
class ShuffleCoder implements Coder<unknown> {
  constructor(
    readonly urn: string,
    private readonly values: ValueWriter,
  ) {}

  encode(element: unknown, writer: Writer): void {
    appendBytes(writer, this.values.element(element));
  }

  decode(reader: Reader): unknown {
    const { buf } = reader;
    // Kept in the reader, so that a chunk of many elements is wrapped once.
    const bytes = Buffer.isBuffer(buf)
      ? buf
      : (reader.buf = Buffer.from(buf.buffer, buf.byteOffset, buf.length));
    const input = new ByteInput(bytes, reader.pos);
    const element = readElement(input);
    reader.pos = input.position;
    return element;
  }

  /** An element's bytes, one character each, for use as the key of a `Map`. */
  toText(element: unknown): string {
    return this.values.text(element);
  }

  fromText(text: string): unknown {
    return readElement(new ByteInput(Buffer.from(text, "latin1"), 0));
  }

  /** The value as it would arrive at another worker. */
  copy<T>(value: T): T {
    return typeof value === "object" ? (this.fromText(this.toText(value)) as T) : value;
  }

  toProto(): CoderProto {
    return { spec: { urn: this.urn, payload: new Uint8Array() }, componentCoderIds: [] };
  }
}

/** Stands in for the SDK's default coder, under its URN. */
export const valueCoder = new ShuffleCoder("beam:coder:genericobjectjs:v1", new ValueWriter(false));

/** Gives equal bytes for equal keys. */
export const keyCoder = new ShuffleCoder("avro_bridge:coder:key:v1", new ValueWriter(true));
