import type { Schema } from "@avro-bridge/core-codec";
import { type SubjectNaming, subjectNaming } from "@avro-bridge/core-codec/internal/codec";
import { definedName, schemaText } from "@avro-bridge/core-codec/internal/schema";
import {
  invalidOption,
  isObject,
  option,
  type OptionRule,
  parseJson,
} from "@avro-bridge/core-codec/internal/support";
import { subjectRule } from "../client/arguments";
import {
  subjectName,
  type SubjectNameOptions,
  subjectNameRules,
  type SubjectStrategy,
} from "./subject-name";

/** Names a subject in a way of your own. */
export type SubjectNamer = (naming: SubjectNaming) => string;

/** A subject: by its name, or by a topic and a strategy. */
export type SubjectOptions = {
  /** The record's full name, for the record strategies. Default: the schema's. */
  readonly recordName?: string;
  /** Whether the schema is that of the message's key. Default `false`. */
  readonly isKey?: boolean;
} & (
  | {
      /** The subject's whole name. */
      readonly subject: string;
      readonly topic?: never;
      readonly strategy?: never;
    }
  | {
      readonly subject?: never;
      /** The Kafka topic. */
      readonly topic: string;
      /** How the subject is named. Default `"topic"`. */
      readonly strategy?: SubjectStrategy | SubjectNamer;
    }
  | {
      readonly subject?: never;
      readonly topic?: never;
      /** A strategy that needs no topic. */
      readonly strategy?: "record" | SubjectNamer;
    }
);

/** `SubjectOptions` as a JavaScript caller may give them. */
export interface SubjectSettings extends Omit<SubjectNameOptions, "strategy"> {
  readonly subject?: string;
  readonly strategy?: SubjectStrategy | SubjectNamer;
}

export const subjectRules = {
  subject: subjectRule,
  ...subjectNameRules,
  strategy: option.either(subjectNameRules.strategy, {
    expected: "a function",
    accepts: (value) => typeof value === "function",
  }),
} satisfies Record<keyof SubjectSettings, OptionRule>;

/** Refuses options that contradict each other. To give none is allowed: a reader needs none. */
export function checkSubjectOptions(owner: string, options: SubjectSettings): void {
  const { subject, topic, strategy } = options;
  if (subject !== undefined && (topic ?? strategy) !== undefined) {
    throw invalidOption(owner, 'give "subject", or "topic" and "strategy", not both');
  }
  if (topic === undefined && typeof strategy === "string" && strategy !== "record") {
    throw invalidOption(owner, `the "${strategy}" strategy needs the option "topic"`);
  }
}

/** The subject, if the options give it without a schema. */
export function knownSubject(options: SubjectSettings): string | undefined {
  const { subject, topic, strategy = "topic", recordName, isKey } = options;
  if (subject !== undefined) return subject;
  if (typeof strategy === "function") {
    try {
      return namedBy(strategy, options);
    } catch {
      // It needs the schema. If it is at fault, `subjectFor` will say so.
      return undefined;
    }
  }
  if (strategy !== "record" && topic === undefined) return undefined;
  if (strategy !== "topic" && recordName === undefined) return undefined;
  return subjectName({ topic, strategy, recordName, isKey });
}

/** The subject. Under a record strategy, the name comes from `schema` unless the options give it. */
export function subjectFor(options: SubjectSettings, schema?: Schema): string {
  const { subject, topic, strategy = "topic" } = options;
  if (subject !== undefined) return subject;
  if (typeof strategy === "function") {
    return namedBy(strategy, options, schema === undefined ? undefined : schemaText(schema));
  }
  const known = knownSubject(options);
  if (known !== undefined) return known;
  if (strategy === "topic") {
    throw invalidOption("no subject", 'give "subject" or "topic", or strategy: "record"');
  }
  const recordName = schema === undefined ? undefined : recordNameOf(schema, strategy);
  return subjectName({ topic, strategy, recordName });
}

function namedBy(strategy: SubjectNamer, options: SubjectSettings, schema?: string): string {
  const owner = "your subject strategy";
  const subject = strategy(subjectNaming(owner, options, schema));
  if (subjectRule.accepts(subject)) return subject;
  throw invalidOption(owner, `its result must be ${subjectRule.expected}`);
}

/** Reads the JSON only, as a schema with references does not parse alone. */
function recordNameOf(schema: Schema, strategy: SubjectStrategy): string {
  const json = parseJson(schemaText(schema));
  const isRecord = isObject(json) && (json.type === "record" || json.type === "error");
  if (isRecord && typeof json.name === "string") return definedName(json.name, json.namespace, "");
  throw invalidOption(
    `the "${strategy}" subject strategy`,
    'the schema must be a record; for any other, use the "topic" strategy or give "subject"',
  );
}
