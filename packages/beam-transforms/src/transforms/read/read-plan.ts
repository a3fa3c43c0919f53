import { createDecoder, createEncoder, type Schema } from "@avro-bridge/core-codec";
import { localSchema, parseSchema } from "@avro-bridge/core-codec/internal/schema";
import { shapeOf } from "../element-shape";
import { type FailureMode, failureModeOf, unfitSubstitute } from "../failure-mode";
import type { Setup } from "../formats/setup";
import type { ReadCodecOptions } from "../options/common-options";
import { fetchesSchema, pick, readCodecRules } from "../options/common-rules";
import { fetchChosenSchema } from "../registry/blocking-registry";
import { checkSubject } from "../registry/subjects";
import type { DecodePlan } from "./decode-fn";
import type { WriterSchemas } from "./writer-schemas";

/**
 * Checks all that can be checked without a registry, and returns what makes the plan.
 * That is called when the transform is applied, and fetches the chosen schema if it must.
 */
export function prepareRead(setup: Setup, writerSchema?: Schema): () => DecodePlan {
  const { options, registry } = setup;
  if (registry && fetchesSchema(options)) {
    if (options.version !== undefined) checkSubject(registry);
    return () => planRead(setup, fetchChosenSchema(registry, options).schema, writerSchema);
  }
  const plan = planRead(setup, localSchema(options), writerSchema);
  return () => plan;
}

function planRead(
  setup: Setup,
  readerSchema: Schema | undefined,
  writerSchema: Schema | undefined,
): DecodePlan {
  const options = pick<ReadCodecOptions>(setup.options, readCodecRules);
  const [reader, writer] = [readerSchema, writerSchema].map((schema) =>
    schema === undefined ? undefined : parseSchema(schema, options.limits).text,
  );
  const codec = { ...options, readerSchema: reader };
  // A reader that can read nothing must fail now, not fill the dead letters.
  if (writer !== undefined) createDecoder(writer, codec);
  return {
    framing: setup.framing,
    writers: writersOf(
      setup,
      [writer, reader].filter((schema) => schema !== undefined),
    ),
    codec,
    shape: shapeOf(setup.options),
    failure: readFailureMode(setup, reader ?? writer, options),
  };
}

function writersOf({ framing, registry }: Setup, schemas: readonly string[]): WriterSchemas {
  if (framing.kind === "single-object") return { from: "fingerprints", schemas };
  if (framing.kind !== "plain" && registry) return { from: "registry", registry };
  // The options were checked: with no registry to ask, there is a schema.
  return { from: "options", schema: schemas[0]! };
}

function readFailureMode(
  { owner, options: { onError } }: Setup,
  schema: string | undefined,
  codec: ReadCodecOptions,
): FailureMode {
  const { logicalTypes, limits } = codec;
  const type = schema === undefined ? undefined : parseSchema(schema, limits).root;
  return failureModeOf(owner, onError, type, (substitute) => {
    if (schema === undefined || onError === "null") return substitute;
    try {
      // Through Avro and back, so that it has the defaults and the types of a decoded record.
      return createDecoder(
        schema,
        codec,
      )(createEncoder(schema, { logicalTypes, limits })(substitute));
    } catch (error) {
      throw unfitSubstitute(owner, onError, error);
    }
  });
}
