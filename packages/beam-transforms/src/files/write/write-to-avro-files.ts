import { randomBytes } from "node:crypto";
import {
  applyDoFn,
  groupByKeyProperty,
  inGlobalWindow,
  isBounded,
  keepLateData,
  splitByTag,
  Transform,
  transformOf,
  windowKindOf,
} from "@avro-bridge/beam-runtime/internal";
import { createEncoder, type EncoderOptions, type Schema } from "@avro-bridge/core-codec";
import type { FileCodec } from "@avro-bridge/core-codec/container";
import { encoderOptionRules, fileEncoderRules } from "@avro-bridge/core-codec/internal/codec";
import {
  checkOptions,
  invalidOption,
  messageOf,
  option,
} from "@avro-bridge/core-codec/internal/support";
import { flatten, impulse, P, type PCollection, Root } from "apache-beam";
import {
  DEAD_LETTER_TAG,
  type FailureMode,
  OUTPUT_TAG,
  refuseTwoFailureModes,
  writeFailureMode,
} from "../../transforms/failure-mode";
import type { WithDeadLetters } from "../../transforms/message";
import type { OnError, Untyped } from "../../transforms/options/common-options";
import { onErrorRule } from "../../transforms/options/common-rules";
import { shipOptions } from "../../transforms/options/shipped-options";
import { schemaRules, schemaTextOf } from "../schema-option";
import { locate } from "../storage/locate";
import { checkStorage, type StorageOptions } from "../storage/storage-options";
import type { Draft } from "./drafts";
import { claimPath, type OutputPath, outputPathOf, type TimeSpan } from "./output-names";
import { useRound } from "./rounds";
import { EncodePiecesFn, type Piece, PublishPaneFn } from "./stream-fns";
import {
  GatherDraftFn,
  type Gathered,
  JoinDraftsFn,
  PublishFn,
  SeedGroupFn,
  WriteDraftsFn,
} from "./write-fns";
import type { WritePlan } from "./write-plan";

/** Options of `WriteToAvroFiles`. */
export type WriteToAvroFilesOptions<T = unknown> = EncoderOptions & {
  /**
   * What the files' names start with: `out/orders` gives `out/orders-00000-of-00002.avro` and so
   * on. A folder, such as `out/`, gives `out/part-00000-of-00002.avro`. It may be a store's URL.
   */
  readonly path: string;
  /**
   * How many files to write for each folder and window, up to 1,000. Default: one for each bundle,
   * which is quickest; for a stream, 1.
   */
  readonly shards?: number;
  /** How to compress the files. Default: `"deflate"`. */
  readonly codec?: FileCodec;
  /** Entries for each file's header. Keys that start with `avro.` are reserved. */
  readonly metadata?: Readonly<Record<string, string>>;
  /** How to reach `s3://`, `gs://` and Azure paths. Default: each vendor's usual credentials. */
  readonly storage?: StorageOptions;
  /** Gives each window files of its own, named by its time. Default: only for a stream. */
  readonly perWindow?: boolean;
  /**
   * The folder for a record, such as `day=2026-12-21`, below that of `path`. It must give the same
   * answer each time that it is asked.
   */
  folder?(this: void, record: unknown extends T ? Untyped : T, window: TimeSpan): string;
  /** `"fail"` (default), or what is written in place of a record that does not fit the schema. */
  readonly onError?: OnError<NoInfer<T>>;
} & (
    | {
        /** The schema of the records. */
        readonly schema: Schema<T>;
        readonly schemaFile?: never;
      }
    | {
        /** The schema of the records, in an `.avsc` or `.avdl` file. */
        readonly schemaFile: string;
        readonly schema?: never;
      }
  );

const OWNER = "WriteToAvroFiles";

const rules = {
  ...encoderOptionRules,
  ...schemaRules,
  path: option.required(option.text),
  // A bundle keeps an unfinished block in memory for each shard.
  shards: option.integer(1, 1000),
  storage: option.object,
  perWindow: option.boolean,
  folder: { expected: "a function", accepts: (value: unknown) => typeof value === "function" },
  onError: onErrorRule,
  codec: fileEncoderRules.codec,
  metadata: {
    expected: 'an object of strings, with no key that starts with "avro."',
    accepts: (value: unknown) =>
      fileEncoderRules.metadata.accepts(value) &&
      Object.values(value as object).every((entry) => typeof entry === "string"),
  },
};

/**
 * Writes Avro object container files, each record exactly once and in no particular order, and
 * gives the files' paths. Each file appears whole.
 *
 * A bounded collection's files appear when every record has been written, and replace those of an
 * earlier run to the same `path`. A stream needs windows, whose files appear as each one closes. In
 * follow mode each round adds files. On disk, every worker must see the same folder.
 *
 * @example
 * orders.apply(new WriteToAvroFiles({ path: "out/orders", schema, codec: "zstandard" }));
 */
export class WriteToAvroFiles<T = unknown> extends Transform<PCollection<T>, PCollection<string>> {
  // Truly private, so that printing the transform shows no key.
  readonly #options: WriteToAvroFilesOptions<T>;
  readonly #path: OutputPath;
  readonly #schema: string;
  readonly #failure: FailureMode;

  constructor(options: WriteToAvroFilesOptions<T>) {
    super(OWNER);
    checkOptions(OWNER, options, rules);
    const { path, storage = {}, schema, schemaFile, limits, onError } = options;
    checkStorage(OWNER, storage);
    const location = locate(OWNER, path, storage);
    const text = schemaTextOf(OWNER, { schema, schemaFile, limits });
    if (text === undefined) throw invalidOption(OWNER, 'give "schema" or "schemaFile"');
    this.#options = { ...options };
    this.#path = outputPathOf(location);
    this.#schema = text;
    this.#failure = failureOf(onError, text, encoderOptionsOf(options));
  }

  /** Adds the transform's steps to the pipeline. `apply` calls it. */
  expand(records: PCollection<T>): PCollection<string> {
    return this.#write(records, this.#failure).output;
  }

  /** Sends records that do not fit to a second output; `output` has the paths. An outage still fails. */
  withDeadLetters(): Transform<PCollection<T>, WithDeadLetters<string>> {
    refuseTwoFailureModes({ owner: OWNER, options: { onError: this.#options.onError } });
    return transformOf(
      this.beamName,
      (records: PCollection<T>) =>
        this.#write(records, { kind: "dead-letter" }) as WithDeadLetters<string>,
    );
  }

  #write(
    records: PCollection<unknown>,
    failure: FailureMode,
  ): { output: PCollection<string>; deadLetters?: PCollection<unknown> } {
    const plan = this.#planFor(records, failure);
    const bounded = isBounded(records);
    const encoded = bounded
      ? applyDoFn(records, "WriteDrafts", new WriteDraftsFn(plan))
      : applyDoFn(records, "EncodePieces", new EncodePiecesFn(plan));
    const { output = encoded, deadLetters } =
      failure.kind === "dead-letter" ? splitByTag(encoded, [OUTPUT_TAG, DEAD_LETTER_TAG]) : {};
    const paths = bounded
      ? publishAtEnd(output as PCollection<Draft>, plan)
      : publishEachWindow(output as PCollection<Piece>, plan);
    return { output: paths, deadLetters };
  }

  #planFor(records: PCollection<unknown>, failure: FailureMode): WritePlan {
    const { shards, folder, codec, metadata, perWindow = !isBounded(records) } = this.#options;
    const windowed = windowKindOf(records) === "interval";
    if (!isBounded(records) && !(windowed && perWindow)) {
      const help = windowed
        ? 'leave out "perWindow"'
        : `${APPLY_WINDOWS}, to write each as it closes`;
      throw invalidOption(
        OWNER,
        `the input is unbounded, so its files would never be complete; ${help}`,
      );
    }
    if (perWindow && !windowed) throw invalidOption(OWNER, `for "perWindow", ${APPLY_WINDOWS}`);
    claimPath(OWNER, records.pipeline, this.#path, folder !== undefined);
    const round = useRound(records.pipeline);
    return {
      path: round ? { ...this.#path, stem: `${this.#path.stem}-${round}` } : this.#path,
      runId: randomBytes(16).toString("hex"),
      schema: this.#schema,
      shards,
      options: shipOptions(OWNER, { ...encoderOptionsOf(this.#options), codec, metadata, folder }),
      failure,
      windowed,
      perWindow,
      emptyFiles: !perWindow && !folder && !round,
    };
  }
}

const APPLY_WINDOWS = "first apply fixed or sliding windows, such as windowInto(fixedWindows(300))";

function encoderOptionsOf(options: object): EncoderOptions {
  return Object.fromEntries(Object.entries(options).filter(([name]) => name in encoderOptionRules));
}

function failureOf(
  onError: OnError<unknown> | undefined,
  schema: string,
  codec: EncoderOptions,
): FailureMode {
  const failure = writeFailureMode({ owner: OWNER, options: { onError } }, schema, codec);
  // A topic takes any null as a tombstone, but a file takes only what its schema allows.
  if (typeof onError === "object" && onError.fallback === null) {
    try {
      createEncoder(schema, codec)(null);
    } catch (error) {
      throw invalidOption(OWNER, `"onError.fallback" does not fit the schema: ${messageOf(error)}`);
    }
  }
  return failure;
}

function publishAtEnd(windowed: PCollection<Draft>, plan: WritePlan): PCollection<string> {
  let drafts = inGlobalWindow(windowed);
  if (plan.shards !== undefined) {
    // A transform of its own, as the SDK would give this grouping the name of the one below.
    const joinByShard = transformOf("JoinByShard", (parts: PCollection<Draft>) =>
      applyDoFn(groupByKeyProperty(parts), "JoinDrafts", new JoinDraftsFn(plan)),
    );
    drafts = drafts.apply(joinByShard);
  }
  const start = new Root(drafts.pipeline).apply(impulse()) as PCollection<unknown>;
  const gathered = P([
    applyDoFn(drafts, "GatherDrafts", new GatherDraftFn(null)),
    applyDoFn(start, "SeedGroup", new SeedGroupFn(null)),
  ]).apply<PCollection<Gathered>>(flatten());
  return applyDoFn(groupByKeyProperty(gathered), "Publish", new PublishFn(plan));
}

function publishEachWindow(pieces: PCollection<Piece>, plan: WritePlan): PCollection<string> {
  return applyDoFn(
    groupByKeyProperty(keepLateData(pieces)),
    "PublishPane",
    new PublishPaneFn(plan),
  );
}
