import { cachedByJson } from "@avro-bridge/beam-runtime/internal";
import {
  type AvroFileEncoder,
  createAvroFileEncoder,
  type FileEncoderOptions,
} from "@avro-bridge/core-codec/container";
import type { FailureMode } from "../../transforms/failure-mode";
import { receiveOptions, type Shipped } from "../../transforms/options/shipped-options";
import type { OutputPath, TimeSpan } from "./output-names";

interface WorkerOptions extends Omit<FileEncoderOptions, "syncMarker"> {
  folder?(this: void, record: unknown, window: TimeSpan): unknown;
}

/** What every step of one write knows. */
export interface WritePlan {
  readonly path: OutputPath;
  /** 16 random bytes in hex. They are the sync marker of all of this run's files. */
  readonly runId: string;
  readonly schema: string;
  readonly shards?: number;
  readonly options: Shipped<WorkerOptions>;
  readonly failure: FailureMode;
  /** Whether the records' windows are spans of time. */
  readonly windowed: boolean;
  readonly perWindow: boolean;
  /** Whether no records give files with none, so that a reader finds some. */
  readonly emptyFiles: boolean;
}

export const workerOptions = cachedByJson(receiveOptions<WorkerOptions>);

/** Gives a maker of encoders whose files all have one header, so that their blocks can be joined. */
export function encodersOf({ schema, options, runId }: WritePlan): () => AvroFileEncoder<unknown> {
  const all = {
    ...workerOptions(options),
    folder: undefined,
    syncMarker: Buffer.from(runId, "hex"),
  };
  return () => createAvroFileEncoder(schema, all);
}
