import { randomBytes } from "node:crypto";
import {
  applyDoFn,
  groupByKeyProperty,
  inGlobalWindow,
  isBounded,
  Transform,
  transformOf,
} from "@avro-bridge/beam-runtime/internal";
import type { EncoderOptions, Schema } from "@avro-bridge/core-codec";
import type { FileCodec } from "@avro-bridge/core-codec/container";
import { encoderOptionRules, fileEncoderRules } from "@avro-bridge/core-codec/internal/codec";
import { checkOptions, invalidOption, option } from "@avro-bridge/core-codec/internal/support";
import { flatten, impulse, P, type PCollection, Root } from "apache-beam";
import type { Draft, WritePlan } from "./drafts";
import { checkLocalPath } from "./local-path";
import { destinationOf } from "./output-names";
import { schemaRules, schemaTextOf } from "./schema-option";
import {
  GatherDraftFn,
  type Gathered,
  JoinDraftsFn,
  PublishFn,
  SeedGroupFn,
  WriteDraftsFn,
} from "./write-fns";

/** Options of `WriteToAvroFiles`. */
export type WriteToAvroFilesOptions<T = unknown> = EncoderOptions & {
  /**
   * What the files' names start with: `out/orders` gives `out/orders-00000-of-00002.avro` and so
   * on. A folder, such as `out/`, gives `out/part-00000-of-00002.avro`.
   */
  readonly path: string;
  /** How many files to write, up to 1,000. Default: one for each bundle, which is quickest. */
  readonly shards?: number;
  /** How to compress the files. Default: `"deflate"`. */
  readonly codec?: FileCodec;
  /** Entries for each file's header. Keys that start with `avro.` are reserved. */
  readonly metadata?: Readonly<Record<string, string>>;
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
  codec: fileEncoderRules.codec,
  metadata: {
    expected: 'an object of strings, with no key that starts with "avro."',
    accepts: (value: unknown) =>
      fileEncoderRules.metadata.accepts(value) &&
      Object.values(value as object).every((entry) => typeof entry === "string"),
  },
};

/**
 * Writes a bounded collection to Avro object container files, each record exactly once, and gives
 * the files' paths. Records of all windows go to one set of files, in no particular order.
 *
 * The files appear, each one whole, only when every record has been written; they then replace
 * the shards of an earlier run to the same `path`. Every worker must see the same folder there.
 *
 * @example
 * orders.apply(new WriteToAvroFiles({ path: "out/orders", schema, codec: "zstandard" }));
 */
export class WriteToAvroFiles<T = unknown> extends Transform<PCollection<T>, PCollection<string>> {
  readonly #plan: Omit<WritePlan, "runId">;

  constructor(options: WriteToAvroFilesOptions<T>) {
    super();
    checkOptions(OWNER, options, rules);
    const { path, shards, schema, schemaFile, ...fileOptions } = options;
    checkLocalPath(OWNER, path);
    const text = schemaTextOf(OWNER, { schema, schemaFile, limits: fileOptions.limits });
    if (text === undefined) throw invalidOption(OWNER, 'give "schema" or "schemaFile"');
    this.#plan = { destination: destinationOf(path), schema: text, shards, fileOptions };
  }

  /** Adds the transform's steps to the pipeline. `apply` calls it. */
  expand(records: PCollection<T>): PCollection<string> {
    if (!isBounded(records)) {
      throw invalidOption(OWNER, "the input is unbounded, so its files would never be complete");
    }
    const plan: WritePlan = { ...this.#plan, runId: randomBytes(16).toString("hex") };
    let drafts = applyDoFn(
      inGlobalWindow<unknown>(records),
      "WriteDrafts",
      new WriteDraftsFn(plan),
    );
    if (plan.shards !== undefined) {
      // A transform of its own, as the SDK would give this grouping the name of the one below.
      const joinByShard = transformOf("JoinByShard", (parts: PCollection<Draft>) =>
        applyDoFn(groupByKeyProperty(parts), "JoinDrafts", new JoinDraftsFn(plan)),
      );
      drafts = drafts.apply(joinByShard);
    }
    const start = new Root(records.pipeline).apply(impulse()) as PCollection<unknown>;
    const gathered = P([
      applyDoFn(drafts, "GatherDrafts", new GatherDraftFn(null)),
      applyDoFn(start, "SeedGroup", new SeedGroupFn(null)),
    ]).apply<PCollection<Gathered>>(flatten());
    return applyDoFn(groupByKeyProperty(gathered), "Publish", new PublishFn(plan));
  }
}
