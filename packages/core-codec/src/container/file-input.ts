import { type AvroBridgeError, dataError, type ErrorDetails } from "../errors/avro-bridge-error";
import type { ErrorCode } from "../errors/error-code";

/** A step that yields whenever it needs more bytes, so that one parser serves files and streams. */
export type Parsing<Result> = Generator<void, Result, void>;

const MAX_LONG_BYTES = 10;

interface Part {
  readonly name: "header" | "block";
  readonly offset: number;
}

/** An error about a header or a block. `problem` completes "the block ...". */
export function partError(
  sourceName: string,
  { name, offset }: Part,
  code: ErrorCode,
  problem: string,
  details?: ErrorDetails,
): AvroBridgeError {
  const message = `${sourceName}: the ${name} at offset ${offset} ${problem}`;
  return dataError(code, message, { ...details, offset });
}

/** The bytes of a file that have arrived and are not yet parsed. */
export class FileInput {
  private chunks: Buffer[] = [];
  private buffered = 0;
  private ended = false;
  /** The header or block being read, which errors point to. */
  private part: Part = { name: "header", offset: 0 };

  /** @param position - Where in the file the next byte is. */
  constructor(
    private readonly sourceName: string,
    public position = 0,
  ) {}

  /** Where in the file the next chunk starts. */
  get supplied(): number {
    return this.position + this.buffered;
  }

  /** Hands over more bytes, or undefined at the end. */
  supply(chunk: Buffer | undefined): void {
    if (chunk === undefined) this.ended = true;
    else if (chunk.length > 0) {
      this.chunks.push(chunk);
      this.buffered += chunk.length;
    }
  }

  beginBlock(): void {
    this.part = { name: "block", offset: this.position };
  }

  /** An error about the current header or block. */
  error(code: ErrorCode, problem: string, cause?: unknown, path?: string): AvroBridgeError {
    return partError(this.sourceName, this.part, code, problem, { cause, path });
  }

  /** Whether at least `length` bytes are left. */
  *has(length: number): Parsing<boolean> {
    while (this.buffered < length && !this.ended) yield;
    return this.buffered >= length;
  }

  /** Allocates only for bytes that have arrived, whatever length a file claims. */
  *take(length: number): Parsing<Buffer> {
    if (!(yield* this.has(length))) {
      throw this.error("DAMAGED_FILE", "is cut short: the file is truncated or damaged");
    }
    if (length === 0) return Buffer.alloc(0);
    const first = this.chunks[0]!.length >= length ? this.chunks[0]! : this.join();
    if (first.length === length) this.chunks.shift();
    else this.chunks[0] = first.subarray(length);
    this.buffered -= length;
    this.position += length;
    return first.subarray(0, length);
  }

  /** A count or a size. It is rounded beyond 2^53, which is past every limit. */
  *takeLong(): Parsing<number> {
    let half = 0;
    let negative = false;
    for (let index = 0; index < MAX_LONG_BYTES; index++) {
      const byte = (yield* this.take(1))[0]!;
      if (index === 0) negative = (byte & 1) === 1;
      half += Math.floor(((byte & 0x7f) * 2 ** (7 * index)) / 2);
      if (byte < 0x80) return negative ? -half - 1 : half;
    }
    throw this.error("DAMAGED_FILE", "is damaged: it has a number of more than 64 bits");
  }

  *takeSize(): Parsing<number> {
    const size = yield* this.takeLong();
    if (size < 0) throw this.error("DAMAGED_FILE", "is damaged: it has a negative count or size");
    return size;
  }

  /** Moves past the next `marker`. False if there is none that ends before `end`. */
  *skipPast(marker: Buffer, end: number): Parsing<boolean> {
    while (this.position + marker.length < end && (yield* this.has(marker.length))) {
      const at = this.join().indexOf(marker);
      // Keep a tail, which may be the start of a marker.
      yield* this.take(at < 0 ? this.buffered - marker.length + 1 : at + marker.length);
      if (at >= 0) return this.position < end;
    }
    return false;
  }

  private join(): Buffer {
    if (this.chunks.length > 1) this.chunks = [Buffer.concat(this.chunks)];
    return this.chunks[0]!;
  }
}
