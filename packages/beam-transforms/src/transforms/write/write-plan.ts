import { isDeepStrictEqual } from "node:util";
import { isBounded } from "@avro-bridge/beam-runtime/internal";
import type { EncoderOptions } from "@avro-bridge/core-codec";
import { encoderOptionRules, subjectOf } from "@avro-bridge/core-codec/internal/codec";
import {
  inlineReferences,
  localSchema,
  parseSchema,
  recordNameRule,
  schemaText,
} from "@avro-bridge/core-codec/internal/schema";
import {
  checkOptions,
  invalidOption,
  parseJson,
  stringifyJson,
} from "@avro-bridge/core-codec/internal/support";
import type { PCollection } from "apache-beam";
import { avroSchemaOfRows } from "../../rows/beam-to-avro";
import { shapeOf } from "../element-shape";
import { writeFailureMode } from "../failure-mode";
import { fetchesSchema, pick } from "../options/common-rules";
import { shipOptions } from "../options/shipped-options";
import { fetchChosenSchema } from "../registry/blocking-registry";
import type { ChosenFormat } from "../registry/format-spec";
import type { Setup } from "../setup";
import type { EncodePlan } from "./encode-fn";
import { identify, type IdSource, withWireId, type WriteTarget } from "./write-target";

/** Stands in for a schema that is yet to be inferred, where only its being a record matters. */
const SOME_RECORD = '{"type":"record","name":"Record","fields":[]}';

/**
 * Checks all that can be checked without a registry, and returns what makes the plan.
 * That is called when the transform is applied, and fetches, looks up or registers the schema.
 */
export function prepareWrite(setup: Setup): (input: PCollection<unknown>) => EncodePlan {
  const { options, registry, framing } = setup;
  if (registry && fetchesSchema(options)) {
    if (options.version !== undefined) subjectIn(registry);
    return () =>
      planWrite(setup, {
        schemas: [withWireId(fetchChosenSchema(registry.spec, options), framing)],
      });
  }
  const schema = localSchema(options);
  if (schema !== undefined)
    return prepareWithSchema(setup, schemaText(schema, codecOf(setup).limits));
  if (codecOf(setup).converters) {
    const problem = "an inferred schema would take converted values for records";
    throw invalidOption(setup.owner, `"converters" needs a schema, as ${problem}`);
  }
  checkOptions(setup.owner, { recordName: options.recordName }, { recordName: recordNameRule });
  if (registry) subjectIn(registry, SOME_RECORD);
  return (input) => {
    const rowSchema = avroSchemaOfRows(input, shapeOf(options).field, options.recordName);
    if (rowSchema !== undefined) return prepareWithSchema(setup, rowSchema)();
    if (isBounded(input)) return planWrite(setup, undefined);
    throw invalidOption(
      setup.owner,
      "a schema is inferred from all of the data, which an unbounded collection never has; " +
        'choose one with "schema", "schemaFile", "schemaId" or "version"',
    );
  };
}

export function idSourceOf({ framing, registry, options }: Setup): IdSource {
  return { framing, registry: registry?.spec, autoRegister: options.autoRegister ?? false };
}

const codecOf = ({ options }: Setup): EncoderOptions => pick(options, encoderOptionRules);

function prepareWithSchema(setup: Setup, text: string): () => EncodePlan {
  const { registry } = setup;
  // A schema with references is whole only once they are fetched.
  const isWhole = !registry?.settings.references?.length;
  // For its checks, which should come before anything is registered.
  if (isWhole) {
    parseSchema(text, codecOf(setup).limits);
    writeFailureMode(setup, text, codecOf(setup));
  }
  const eventTypes = isWhole && registry ? eventTypesOf(text, registry) : undefined;
  const texts = eventTypes ?? [text];
  if (registry) for (const each of texts) subjectIn(registry, each);
  return () =>
    planWrite(setup, {
      schemas: texts.map((each) => identify(each, idSourceOf(setup))),
      union: eventTypes && text,
    });
}

const subjectIn = ({ format, settings }: ChosenFormat, schema?: string): unknown =>
  subjectOf(format, settings, schema);

/** The branches of a top-level union, each standing alone, if they have subjects of their own. */
function eventTypesOf(text: string, registry: ChosenFormat): string[] | undefined {
  const json = parseJson(text);
  if (!Array.isArray(json)) return undefined;
  const branches = json.map((branch) => inlineReferences(stringifyJson(branch), [text]));
  try {
    const whole = subjectIn(registry, text);
    if (branches.every((each) => isDeepStrictEqual(subjectIn(registry, each), whole))) {
      return undefined;
    }
  } catch {
    // A subject is named after a record, which the union is not.
  }
  return branches;
}

function planWrite(setup: Setup, target: WriteTarget | undefined): EncodePlan {
  const failure = writeFailureMode(
    setup,
    target?.union ?? target?.schemas[0]?.schema,
    codecOf(setup),
  );
  return {
    owner: setup.owner,
    framing: setup.framing,
    registry: setup.registry?.spec,
    target,
    codec: shipOptions(setup.owner, codecOf(setup)),
    side: sideOf(setup),
    shape: shapeOf(setup.options),
    failure,
  };
}

function sideOf({ framing, registry, options }: Setup): EncodePlan["side"] {
  const { field } = shapeOf(options);
  const isFramed = typeof framing !== "string";
  if (field === "key" || (isFramed && registry?.settings.isKey)) return "key";
  return field === "value" || isFramed ? "value" : undefined;
}
