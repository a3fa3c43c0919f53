import { option } from "@avro-bridge/core-codec/internal/support";
import type {
  ConfluentRegistryInput,
  SubjectOptions,
  SubmitOptions,
} from "@avro-bridge/registry-confluent";
import {
  checkSubjectOptions,
  readConfluentInput,
  type Defaultable,
  submitRules,
  withPropertyDefaults,
  subjectRules,
  type SubjectSettings,
} from "@avro-bridge/registry-confluent/internal";
import type {
  FetchedSchema,
  LocalSchema,
  RegisterOptions,
  Without,
} from "../options/common-options";
import {
  pick,
  refuseWithoutRegistry,
  type Rules,
  type SharedOptions,
} from "../options/common-rules";
import type { ConfluentSpec } from "../registry/registry-spec";

/** A Confluent registry, a subject in it, and at most one way to choose a schema. */
export type ConfluentOptions<T> = SubjectOptions &
  (LocalSchema<T> | FetchedSchema<T>) & {
    /** A URL, a config, or the Java client's property map. */
    readonly registry: ConfluentRegistryInput;
  };

/** What a Confluent registry adds to a writer's options. */
export type ConfluentWriteOptions<T> = ConfluentOptions<T> & RegisterOptions & SubmitOptions;

/** Forbids the options that mean nothing without a registry. */
export type NoRegistry = Without<
  "registry" | "subject" | "topic" | "strategy" | "autoRegister" | "references" | "normalize"
>;

export const confluentReadRules: Rules = { registry: option.any, ...subjectRules };

export const confluentWriteRules: Rules = {
  ...confluentReadRules,
  autoRegister: option.boolean,
  ...submitRules,
};

type Options = SharedOptions &
  SubjectSettings &
  SubmitOptions & {
    readonly registry?: ConfluentRegistryInput;
  };

interface ConfluentPart {
  readonly registry?: ConfluentSpec;
  readonly options: SharedOptions;
  readonly isKey: boolean;
  /** The framing that a property map asks for. */
  readonly form?: "prefix" | "header";
}

/** Reads the Confluent side of a transform's options. An option wins over a property map. */
export function confluentPart(
  owner: string,
  options: Options,
  role: "reader" | "writer",
): ConfluentPart {
  const isKey = options.isKey ?? options.field === "key";
  if (options.registry === undefined) {
    refuseWithoutRegistry(owner, options, [
      "subject",
      "topic",
      "strategy",
      "references",
      "normalize",
    ]);
    if (options.autoRegister) refuseWithoutRegistry(owner, options, ["autoRegister"]);
    return { options, isKey };
  }
  const { config, settings } = readConfluentInput(options.registry);
  // As in Java, `use.schema.id` is for writers only.
  const relevant = role === "writer" ? settings : { ...settings, schemaId: undefined };
  const filled: Options & Defaultable = withPropertyDefaults(
    owner,
    { ...options, isKey, framing: undefined },
    relevant,
  );
  checkSubjectOptions(owner, filled);
  const { references, normalize } = filled;
  return {
    registry: {
      kind: "confluent",
      config,
      naming: pick(filled, subjectRules),
      references,
      normalize,
    },
    options: filled,
    isKey,
    form: filled.framing,
  };
}
