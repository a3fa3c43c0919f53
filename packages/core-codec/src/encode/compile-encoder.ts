import { guardSchemaDepth, resolveLimits } from "../codec/limits";
import type { EncoderOptions } from "../codec/options";
import { errorFor } from "../errors/fault";
import { compileOnce } from "../compiler/program-cache";
import { configurationError } from "../errors/avro-bridge-error";
import { mappingOf } from "../logical/mapping";
import { describeType } from "../schema/names";
import { parseSchema } from "../schema/parse-schema";
import type { Schema } from "../schema/schema-input";
import { generateUnionWriter, generateWriter, type WriterSettings } from "./emit";
import * as sink from "./runtime/output";
import { asFault } from "./runtime/refusals";
import type { Choice, Writer } from "./runtime/union-writer";

const { begin, cut, output, reenter, release } = sink;

const NO_PREFIX = new Uint8Array(0);

/** An encoder that puts a prefix and the datum in one buffer. The options are not checked here. */
export function compileEncoder<T>(
  schema: Schema,
  options: EncoderOptions = {},
  layout: { readonly prefix?: Uint8Array; readonly rawRootBytes?: boolean } = {},
): (value: T) => Buffer {
  const parsed = parseSchema(schema, options.limits);
  const settings = settingsOf(options);
  const generated = compileOnce([parsed], settings, () =>
    guardSchemaDepth(() => generateWriter(parsed.root, settings)),
  );
  const write =
    layout.rawRootBytes && parsed.root.kind === "bytes" ? withoutLength(generated) : generated;
  return inOutput(options, layout.prefix, (value, offset, depth) =>
    cut(write(value, offset, depth)),
  );
}

/** A function that gives the branch of a union that the encoder would take, and the bare value. */
export function compileBranchChooser(
  unionSchema: Schema,
  options: EncoderOptions = {},
): (value: unknown) => Choice {
  const { root } = parseSchema(unionSchema, options.limits);
  if (root.kind !== "union") {
    throw configurationError("INVALID_SCHEMA", `expected a union, found ${describeType(root)}`);
  }
  const union = guardSchemaDepth(() => generateUnionWriter(root, settingsOf(options)));
  return inOutput(options, undefined, (given, _, depth) => {
    const { index, value } = union.choose(given, 0, depth);
    return { index, value };
  });
}

function settingsOf(options: EncoderOptions): WriterSettings {
  const { maxDepth } = resolveLimits(options.limits);
  const ignoreExtraFields = options.extraFields === "ignore";
  return { mapping: mappingOf(options), maxDepth, ignoreExtraFields };
}

/** Gives `use` the shared output for one datum, and leaves it fit for the next whatever happens. */
function inOutput<Result>(
  options: EncoderOptions,
  givenPrefix: Uint8Array = NO_PREFIX,
  use: (value: unknown, offset: number, depthLeft: number) => Result,
): (value: unknown) => Result {
  const { maxBytes, maxDepth, maxZeroWidthItems } = resolveLimits(options.limits);
  const prefix = Uint8Array.from(givenPrefix);
  const run = (value: unknown): Result => {
    if (output.busy) return reenter(run, value);
    try {
      return use(value, begin(prefix, maxBytes, maxZeroWidthItems), maxDepth);
    } catch (thrown) {
      throw errorFor(asFault(thrown), "encode");
    } finally {
      release();
    }
  };
  return run;
}

/** Takes the length off the front of a `bytes` value. */
function withoutLength(write: Writer): Writer {
  return (value, offset, depthLeft) => {
    const end = write(value, offset, depthLeft);
    const { bytes } = output;
    const start = output.start + output.prefixLength;
    let body = start;
    while (bytes[body++]! >= 0x80);
    bytes.copyWithin(start, body, end);
    return end - (body - start);
  };
}
