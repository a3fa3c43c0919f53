import { guardSchemaDepth } from "../codec/limits";
import { mappingRules } from "../codec/options";
import { compileDecoder } from "../decode/compile-decoder";
import { compileEncoder } from "../encode/compile-encoder";
import { configurationError } from "../errors/avro-bridge-error";
import type { Converters } from "../logical/converters";
import { logicalTypeOf, type ValueMapping } from "../logical/mapping";
import { checkOptions, option } from "../options/check-options";
import type { AvroType, UnionType } from "../schema/model";
import { branchName } from "../schema/names";
import { parseSchema } from "../schema/parse-schema";
import type { Schema } from "../schema/schema-input";
import { isWrappedUnion } from "../values/value-kind";
import { type Random, seededRandom } from "./random";
import { sampleLogical, samplePrimitive, sampleText } from "./sample-scalars";
import { smallestSizes } from "./smallest-size";

/** Options of `sampleRecords`. */
export interface SampleOptions {
  /** How many records to make. Default: 10. */
  readonly count?: number;
  /** A 32-bit integer. The same seed and schema give the same records. Default: 1. */
  readonly seed?: number;
  /** What a long is, as for the decoder. Default: `"bigint"`. */
  readonly longs?: "bigint" | "number";
  /** With `false`, logical types get any underlying value. Default: `true`. */
  readonly logicalTypes?: boolean;
  /** As for the decoder. Default: `false`. */
  readonly connectTypes?: boolean;
  /** As for the decoder. */
  readonly converters?: Converters;
}

const rules = {
  count: option.integer(0),
  seed: option.integer(-(2 ** 31), 2 ** 32 - 1),
  ...mappingRules,
};

// Past either of these, a value is finished in the smallest way, which is what ends a recursion.
const FREE_DEPTH = 12;
const FREE_RECORDS = 200;
/** A type whose smallest value has more parts than this is never chosen. */
const MAX_SIZE = 1_000_000;

/**
 * Makes up values of a schema, for tests. They have the form that the decoder gives, so each one
 * encodes, and decodes to an equal value.
 */
export function sampleRecords<T = unknown>(schema: Schema<T>, options: SampleOptions = {}): T[] {
  checkOptions("sampleRecords", options, rules);
  const { count = 10, seed = 1, converters, ...mapping } = options;
  const { root } = parseSchema(schema);
  const samples = guardSchemaDepth(() => {
    const sizeOf = smallestSizes(root);
    if (sizeOf(root) > MAX_SIZE) {
      const problem =
        sizeOf(root) === Infinity
          ? "no value: a record must contain itself, or an enum or a union is empty"
          : `no value of fewer than ${MAX_SIZE} parts`;
      throw configurationError("UNSUPPORTED_TYPE", `sampleRecords: the schema has ${problem}`);
    }
    const random = seededRandom(seed | 0);
    return Array.from(
      { length: count },
      () => new Sample(random, sizeOf, mapping).of(root, 0) as T,
    );
  });
  if (converters === undefined) return samples;
  const encode = compileEncoder(schema, mapping);
  const decode = compileDecoder<T>(schema, { ...mapping, converters });
  return samples.map((sample) => decode(encode(sample), 0));
}

/** The making of one value. */
class Sample {
  private records = 0;

  constructor(
    private readonly random: Random,
    private readonly sizeOf: (type: AvroType) => number,
    private readonly mapping: ValueMapping,
  ) {}

  of(type: AvroType, depth: number): unknown {
    const { random, mapping } = this;
    const logical = logicalTypeOf(type, mapping);
    if (logical) return sampleLogical(logical, random, mapping);
    switch (type.kind) {
      case "record":
        this.records++;
        return Object.fromEntries(
          type.fields.map((field) => [field.name, this.of(field.type, depth + 1)]),
        );
      case "array":
        return this.several(type.items, depth);
      case "map":
        return Object.fromEntries(
          this.several(type.values, depth).map((value, n) => [`${sampleText(random)}#${n}`, value]),
        );
      case "union":
        return this.branchOf(type, depth);
      case "enum":
        return random.pick(type.symbols);
      case "fixed":
        return random.bytes(type.size);
      default:
        return samplePrimitive(type.kind, random, mapping);
    }
  }

  private several(type: AvroType, depth: number): unknown[] {
    const length = this.mayGrow(depth) && this.sizeOf(type) <= MAX_SIZE ? this.random.int(0, 3) : 0;
    return Array.from({ length }, () => this.of(type, depth + 1));
  }

  private branchOf(union: UnionType, depth: number): unknown {
    const most = this.mayGrow(depth) ? MAX_SIZE : this.sizeOf(union);
    const branch = this.random.pick(union.branches.filter((type) => this.sizeOf(type) <= most));
    const value = this.of(branch, depth);
    const wrapped = value !== null && isWrappedUnion(union, this.mapping);
    return wrapped ? { [branchName(branch)]: value } : value;
  }

  private mayGrow(depth: number): boolean {
    return depth < FREE_DEPTH && this.records < FREE_RECORDS;
  }
}
