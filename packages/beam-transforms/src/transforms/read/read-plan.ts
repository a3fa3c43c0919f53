import {
  AvroBridgeError,
  createDecoder,
  type Schema,
  type SchemaId,
} from "@avro-bridge/core-codec";
import {
  type FoundSchema,
  subjectOf,
  type WriterSchema,
} from "@avro-bridge/core-codec/internal/codec";
import { localSchema, parseSchema } from "@avro-bridge/core-codec/internal/schema";
import { shapeOf } from "../element-shape";
import { readFailureMode } from "../failure-mode";
import type { ReadCodecOptions } from "../options/common-options";
import { fetchesSchema, pick, readCodecRules } from "../options/common-rules";
import { shipOptions } from "../options/shipped-options";
import {
  type BlockingRegistry,
  blockingRegistry,
  fetchChosenSchema,
} from "../registry/blocking-registry";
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
      return withRules(setup, planRead(setup, found.schema, writerSchema, found), found);
    };
  }
  const plan = planRead(setup, localSchema(options), writerSchema);
  return () => withRules(setup, plan);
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
  if (typeof framing !== "string" && registry) {
    const pinned = { schema: reader!, id: fetched?.id, version: fetched?.version };
    return { from: "registry", reader: reader === undefined ? undefined : pinned };
  }
  const schemas = [writer, reader].flatMap((schema) => (schema === undefined ? [] : { schema }));
  if (framing === "single-object") return { from: "fingerprints", schemas };
  // The options were checked: with no registry to ask, there is a schema.
  return { from: "options", schema: schemas[0]! };
}

/** A bare payload has no id, but its writer ran the rules of the registered schema that it used. */
function withRules({ registry }: Setup, plan: DecodePlan, fetched?: FoundSchema): DecodePlan {
  const { writers } = plan;
  if (registry === undefined || writers.from === "registry") return plan;
  const session = blockingRegistry(registry.spec);
  const readerText = plan.codec.data.readerSchema as string | undefined;
  const reader = fetched ?? (readerText === undefined ? undefined : { schema: readerText });
  const ruled = (writer: WriterSchema): WriterSchema => {
    const id = fetched && writer.schema === readerText ? fetched.id : registeredId(session, writer);
    const found = id === undefined ? undefined : session.getWriter(id, reader);
    return found?.rewrite === undefined ? writer : found;
  };
  return {
    ...plan,
    writers:
      writers.from === "options"
        ? { ...writers, schema: ruled(writers.schema) }
        : {
            ...writers,
            schemas: writers.schemas.map((each) => ({ ...ruled(each), written: each.schema })),
          },
  };
}

/** A schema that has no subject, or is not under it, has no rules. */
function registeredId(session: BlockingRegistry, { schema }: WriterSchema): SchemaId | undefined {
  try {
    return session.identify(schema, "lookUp").id;
  } catch (error) {
    const code = error instanceof AvroBridgeError && error.code;
    if (code === "SCHEMA_NOT_REGISTERED" || code === "INVALID_OPTION") return undefined;
    throw error;
  }
}
