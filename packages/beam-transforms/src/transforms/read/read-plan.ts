import { createDecoder, type Schema } from "@avro-bridge/core-codec";
import { type FoundSchema, subjectOf } from "@avro-bridge/core-codec/internal/codec";
import { localSchema, parseSchema } from "@avro-bridge/core-codec/internal/schema";
import { shapeOf } from "../element-shape";
import { readFailureMode } from "../failure-mode";
import type { ReadCodecOptions } from "../options/common-options";
import { fetchesSchema, pick, readCodecRules } from "../options/common-rules";
import { shipOptions } from "../options/shipped-options";
import { blockingRegistry, fetchChosenSchema } from "../registry/blocking-registry";
import type { Setup } from "../setup";
import type { DecodePlan } from "./decode-fn";
import type { WriterSchemas } from "./writer-schemas";

/**
 * Checks all that can be checked without a registry, and returns what makes the plan.
 * That is called when the transform is applied, and fetches the chosen schema if it must.
 */
export function prepareRead(setup: Setup, writerSchema?: Schema): () => DecodePlan {
  const { options, registry } = setup;
  if (registry && fetchesSchema(options)) {
    if (options.version !== undefined) subjectOf(registry.format, registry.settings);
    return () => {
      const found = fetchChosenSchema(registry.spec, options);
      return planRead(setup, found.schema, writerSchema, found);
    };
  }
  const plan = planRead(setup, localSchema(options), writerSchema);
  return () => plan;
}

function planRead(
  setup: Setup,
  readerSchema: Schema | undefined,
  writerSchema: Schema | undefined,
  fetched?: FoundSchema,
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
    registry: setup.registry?.spec,
    writers: writersOf(setup, reader, writer, fetched),
    codec: shipOptions(setup.owner, codec),
    shape: shapeOf(setup.options),
    failure: readFailureMode(setup, reader ?? writer, options),
  };
}

function writersOf(
  { framing, registry }: Setup,
  reader: string | undefined,
  writer: string | undefined,
  fetched: FoundSchema | undefined,
): WriterSchemas {
  const pinned =
    reader === undefined
      ? undefined
      : { schema: reader, id: fetched?.id, version: fetched?.version };
  if (typeof framing !== "string" && registry) return { from: "registry", reader: pinned };
  const schemas = [
    writer === undefined ? undefined : { schema: writer },
    // A payload that was written with a registered schema has been through that schema's rules.
    fetched ? blockingRegistry(registry!.spec).getWriter(fetched.id, pinned) : pinned,
  ].filter((schema) => schema !== undefined);
  if (framing === "single-object") return { from: "fingerprints", schemas };
  // The options were checked: with no registry to ask, there is a schema.
  return { from: "options", schema: schemas[0]! };
}
