import { applyDoFn, reshuffle, Transform } from "@avro-bridge/beam-runtime/internal";
import type { DecoderOptions, Schema } from "@avro-bridge/core-codec";
import { openAvroFile } from "@avro-bridge/core-codec/container";
import { decoderOptionRules, recordOptionRules } from "@avro-bridge/core-codec/internal/codec";
import { checkOptions, invalidOption, option } from "@avro-bridge/core-codec/internal/support";
import { impulse, type PCollection, type Root } from "apache-beam";
import { checkLocalPath } from "./local-path";
import { matchFiles } from "./match-files";
import { planFile, type ReadConfig, ReadSplitFn, SplitFilesFn } from "./read-fns";
import { schemaRules, schemaTextOf } from "./schema-option";

/** Options of `ReadFromAvroFiles`. With no reader schema, each file is read by its own. */
export type ReadFromAvroFilesOptions<T = unknown> = Pick<
  DecoderOptions,
  "evolution" | "longs" | "logicalTypes" | "limits"
> & {
  /** A file, a folder or a glob, or a list of them. Each must match at least one file. */
  readonly path: string | readonly string[];
  /** The size of the parts that a large file is read in, side by side. Default: 16 MiB. */
  readonly splitBytes?: number;
} & (
    | {
        /** The reader schema. */
        readonly schema?: Schema<T>;
        readonly schemaFile?: never;
        readonly readerSchema?: never;
      }
    | {
        /** The reader schema, in an `.avsc` or `.avdl` file. */
        readonly schemaFile: string;
        readonly schema?: never;
        readonly readerSchema?: never;
      }
    | {
        /** The codec's name for `schema`. */
        readonly readerSchema: Schema<T>;
        readonly schema?: never;
        readonly schemaFile?: never;
      }
  );

const OWNER = "ReadFromAvroFiles";

const rules = {
  ...recordOptionRules,
  ...schemaRules,
  limits: decoderOptionRules.limits,
  path: option.required({
    expected: "a path or a glob, or a list of them",
    accepts: (value) => [value].flat().length > 0 && [value].flat().every(option.text.accepts),
  }),
  splitBytes: option.integer(1),
};

/**
 * Reads Avro object container files into a bounded collection, each record exactly once.
 *
 * Files are matched and their headers checked when the transform is applied. A file that is
 * damaged, or that changes afterwards, fails the job. Workers must see the files at the same paths.
 *
 * @example
 * root.apply(new ReadFromAvroFiles<Order>({ path: "data/orders-*.avro" }));
 */
export class ReadFromAvroFiles<T = unknown> extends Transform<Root, PCollection<T>> {
  readonly #patterns: readonly string[];
  readonly #splitBytes: number;
  readonly #config: ReadConfig;

  constructor(options: ReadFromAvroFilesOptions<T>) {
    super();
    checkOptions(OWNER, options, rules);
    const { path, splitBytes, schema, schemaFile, readerSchema, limits, ...rest } = options;
    if (readerSchema !== undefined && (schema ?? schemaFile) !== undefined) {
      throw invalidOption(OWNER, 'give only one of "schema", "schemaFile" and "readerSchema"');
    }
    const text = schemaTextOf(OWNER, { schema: readerSchema ?? schema, schemaFile, limits });
    this.#patterns = [path].flat();
    for (const pattern of this.#patterns) checkLocalPath(OWNER, pattern);
    this.#splitBytes = splitBytes ?? 16 * 1024 * 1024;
    this.#config = { recordOptions: { ...rest, readerSchema: text }, limits };
  }

  /** Adds the transform's steps to the pipeline. `apply` calls it. */
  expand(root: Root): PCollection<T> {
    const { recordOptions, limits } = this.#config;
    const checkedSchemas = new Set<string>();
    const files = matchFiles(this.#patterns).map((path) => {
      const file = openAvroFile(path, { limits });
      // This compiles the reader, so schemas that cannot be resolved fail before the job starts.
      if (!checkedSchemas.has(file.schema)) file.records(recordOptions);
      checkedSchemas.add(file.schema);
      return planFile(path, file);
    });
    const start = root.apply(impulse()) as PCollection<unknown>;
    const splitFn = new SplitFilesFn({ files, splitBytes: this.#splitBytes });
    const splits = reshuffle(applyDoFn(start, "SplitFiles", splitFn));
    return applyDoFn(splits, "ReadSplit", new ReadSplitFn<T>(this.#config));
  }
}
