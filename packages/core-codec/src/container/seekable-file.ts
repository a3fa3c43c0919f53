import type { Limits } from "../codec/limits";
import type { Block, BlockReader } from "./block-reader";
import { FileInput, type Parsing } from "./file-input";
import type { FileSource } from "./file-source";
import { SYNC_MARKER_BYTES } from "./layout";
import { type AvroFileHeader, readHeader } from "./read-header";
import { isDataError, Unreadable } from "./unreadable";

/** A part of a file, in bytes. */
export interface ByteRange {
  /** The first byte. */
  readonly start: number;
  /** The byte after the last. */
  readonly end: number;
}

/** Finds the blocks in any range of an Avro file, by its sync markers. */
export class SeekableFile {
  readonly header: AvroFileHeader;
  readonly firstBlockAt: number;

  constructor(
    readonly source: FileSource,
    limits: Required<Limits>,
  ) {
    const input = new FileInput(source.name);
    this.header = this.run(input, readHeader(input, limits));
    this.firstBlockAt = input.position;
  }

  /** The blocks that start in a range. After a damaged stretch, it goes on at the next marker. */
  *blocksIn(range: ByteRange, reader: BlockReader<unknown>): Generator<Block | Unreadable, void> {
    const { size } = this.source;
    let input = this.seek(range);
    while (input && input.position < range.end) {
      const start = input.position;
      let block: Block | undefined;
      try {
        block = this.run(input, reader.readBlock(input));
      } catch (error) {
        if (!isDataError(error)) throw error;
        input = this.seek({ start: start + 1, end: size });
        yield new Unreadable(error, start, input?.position ?? size);
        continue;
      }
      if (block === undefined) return;
      // The next range starts inside this block, and would take a marker in it for a block's end.
      if (block.end > range.end && this.seek({ start: range.end, end: block.end })) {
        const problem =
          "has the sync marker among its records, so the file cannot be read in parts";
        throw input.error("DAMAGED_FILE", problem);
      }
      yield block;
    }
  }

  /** An input at the first block that starts in the range, if one does. */
  private seek({ start, end }: ByteRange): FileInput | undefined {
    // The search never starts in the header, whose metadata may hold the marker too.
    const from = Math.max(start, this.firstBlockAt) - SYNC_MARKER_BYTES;
    const input = new FileInput(this.source.name, from);
    return this.run(input, input.skipPast(this.header.syncMarker, end)) ? input : undefined;
  }

  private run<Result>(input: FileInput, parsing: Parsing<Result>): Result {
    const { source } = this;
    for (;;) {
      const step = parsing.next();
      if (step.done) return step.value;
      input.supply(input.supplied < source.size ? source.chunkAt(input.supplied) : undefined);
    }
  }
}
