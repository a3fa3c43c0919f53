import { types } from "node:util";
import { dataError, kindOf } from "@avro-bridge/core-codec/internal/support";
import { Context } from "apache-beam/coders/coders";
import { BytesCoder, InstantCoder } from "apache-beam/coders/required_coders";
import { DoubleCoder, StrUtf8Coder, VarIntCoder } from "apache-beam/coders/standard_coders";
import { appendBytes, Long, type Reader, type Writer } from "../libraries";
import { type Repair, replaceMethods } from "./repair";

const SIGN_BIT = 1 << 31;

function refuse(coder: string, expected: string, found: string): never {
  throw dataError("INVALID_VALUE", `Beam's ${coder} coder expected ${expected}, found ${found}`);
}

/** A view of the next bytes. */
function take(reader: Reader, size: number): Buffer {
  const { buf, pos } = reader;
  if (size > reader.len - pos) {
    throw dataError("TRUNCATED", "an element from the runner ends early", { offset: pos });
  }
  reader.pos += size;
  return Buffer.from(buf.buffer, buf.byteOffset + pos, size);
}

function takeSized(reader: Reader, context: Context): Buffer {
  return take(reader, context === Context.wholeStream ? reader.len - reader.pos : reader.uint32());
}

function appendSized(bytes: Buffer, writer: Writer, context: Context): void {
  if (context !== Context.wholeStream) writer.uint32(bytes.length);
  appendBytes(writer, bytes);
}

function int32At(bytes: Uint8Array, at: number): number {
  return (bytes[at]! << 24) | (bytes[at + 1]! << 16) | (bytes[at + 2]! << 8) | bytes[at + 3]!;
}

const swapBytes = (word: number): number =>
  (word << 24) | ((word & 0xff00) << 8) | ((word >>> 8) & 0xff00) | (word >>> 24);

const varInt = {
  encode(value: unknown, writer: Writer): void {
    if (typeof value === "number" && Number.isSafeInteger(value)) writer.int64(value);
    else if (Long.isLong(value)) writer.int64(value);
    else if (typeof value === "bigint" && BigInt.asIntN(64, value) === value) {
      writer.int64(new Long(Number(BigInt.asIntN(32, value)), Number(value >> 32n)));
    } else refuse("integer", "a safe integer or a 64-bit bigint", `${kindOf(value)} that is not`);
  },
  /** A number where that is exact, else a bigint. */
  decode(reader: Reader): number | bigint {
    let value = 0n;
    for (let shift = 0n; shift < 70n; shift += 7n) {
      const byte = reader.buf[reader.pos] ?? take(reader, 1)[0]!;
      reader.pos++;
      if (byte < 128 && shift === 0n) return byte;
      value |= BigInt(byte & 127) << shift;
      if (byte > 127) continue;
      value = BigInt.asIntN(64, value);
      return Number.isSafeInteger(Number(value)) ? Number(value) : value;
    }
    throw dataError("MALFORMED", "an integer from the runner has more than 64 bits");
  },
};

/** Beam's standard coders, which carry bytes from Kafka, rows, counters and timestamps. */
export const standardCoders: Repair = {
  name: "standard coders",
  versions: ["2.49.0"],
  apply() {
    // The SDK's has 32 bits where Beam's has 64, and drops fractions.
    replaceMethods(VarIntCoder, varInt);

    // The SDK's reads the caller's buffer only when a megabyte is sent, and takes text as base64.
    replaceMethods(BytesCoder, {
      encode(value: Uint8Array, writer: Writer, context: Context) {
        // The SDK's row coder passes an array.
        if (!types.isUint8Array(value) && !Array.isArray(value)) {
          refuse("bytes", "bytes", kindOf(value));
        }
        appendSized(Buffer.from(value), writer, context);
      },
      decode: (reader: Reader, context: Context) => Buffer.from(takeSized(reader, context)),
    });

    // The SDK's drops a leading U+FEFF, and turns anything at all into text.
    replaceMethods(StrUtf8Coder, {
      encode(value: unknown, writer: Writer, context: Context) {
        if (typeof value !== "string") refuse("string", "a string", kindOf(value));
        if (!value.isWellFormed()) refuse("string", "Unicode text", "a lone surrogate");
        appendSized(Buffer.from(value), writer, context);
      },
      decode: (reader: Reader, context: Context) => takeSized(reader, context).toString(),
    });

    // The SDK's copies the whole chunk for each number.
    replaceMethods(DoubleCoder, { decode: (reader: Reader) => take(reader, 8).readDoubleBE() });

    // It runs for every element; the SDK's makes several arrays, and reads past the end as zeros.
    replaceMethods(InstantCoder, {
      encode(value: unknown, writer: Writer) {
        if (!Long.isLong(value)) refuse("timestamp", "a Long of milliseconds", kindOf(value));
        writer.fixed32(swapBytes(value.high ^ SIGN_BIT)).fixed32(swapBytes(value.low));
      },
      decode(reader: Reader) {
        const { buf, pos } = reader;
        reader.skip(8);
        return new Long(int32At(buf, pos + 4), int32At(buf, pos) ^ SIGN_BIT);
      },
    });
  },
};
