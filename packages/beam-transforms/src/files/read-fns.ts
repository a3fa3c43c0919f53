import {
  type Bundle,
  type BundleHandler,
  PlainDoFn,
  registerDoFns,
} from "@avro-bridge/beam-runtime/internal";
import type { Limits } from "@avro-bridge/core-codec";
import {
  type AvroFile,
  type ByteRange,
  openAvroFile,
  type RecordOptions,
} from "@avro-bridge/core-codec/container";
import { infrastructureError } from "@avro-bridge/core-codec/internal/support";
import { COUNTERS } from "../transforms/counters";

/** A file as the driver saw it. */
export interface PlannedFile {
  readonly path: string;
  readonly size: number;
  /** In hex. With the size, it tells a worker whether it sees the same file. */
  readonly syncMarker: string;
}

export interface FileSplit extends PlannedFile, ByteRange {}

export function planFile(path: string, { size, syncMarker }: AvroFile): PlannedFile {
  return { path, size, syncMarker: syncMarker.toString("hex") };
}

interface SplitConfig {
  readonly files: readonly PlannedFile[];
  readonly splitBytes: number;
}

export class SplitFilesFn extends PlainDoFn<unknown, FileSplit, SplitConfig> {
  protected open({ files, splitBytes }: SplitConfig): BundleHandler<unknown, FileSplit> {
    return {
      *process() {
        for (const file of files) {
          for (let start = 0; start < file.size; start += splitBytes) {
            yield { ...file, start, end: Math.min(start + splitBytes, file.size) };
          }
        }
      },
    };
  }
}

export interface ReadConfig {
  /** With any reader schema as text. */
  readonly recordOptions: RecordOptions;
  readonly limits?: Limits;
}

export class ReadSplitFn<T> extends PlainDoFn<FileSplit, T, ReadConfig> {
  protected open(
    { recordOptions, limits }: ReadConfig,
    bundle: Bundle,
  ): BundleHandler<FileSplit, T> {
    const decoded = bundle.counter(COUNTERS.decoded);
    return {
      *process({ path, size, syncMarker, start, end }) {
        const file = openAvroFile(path, { limits });
        const found = planFile(path, file);
        // Ranges of two different files would lose some records and repeat others.
        if (found.size !== size || found.syncMarker !== syncMarker) {
          const message = `${path} is not the file that it was when the pipeline was built`;
          throw infrastructureError("FILE_ACCESS", message);
        }
        for (const record of file.records({ ...recordOptions, range: { start, end } })) {
          decoded.count++;
          yield record as T;
        }
      },
    };
  }
}

registerDoFns("@avro-bridge/beam-transforms", { SplitFilesFn, ReadSplitFn });
