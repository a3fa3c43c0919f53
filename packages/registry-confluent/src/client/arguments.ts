import type { SchemaId } from "@avro-bridge/core-codec";
import {
  checkOptions,
  invalidOption,
  option,
  type OptionRule,
} from "@avro-bridge/core-codec/internal/support";
import { isGuid } from "@avro-bridge/core-codec/internal/codec";
import { submittedContractRules } from "../contracts/rule-set";
import { MAX_ID } from "../framing/confluent-framing";
import { COMPATIBILITY_LEVELS, type SchemaReference, type SubmitOptions } from "./types";

export const subjectRule: OptionRule = {
  expected: "a non-empty string with no control character or lone surrogate",
  accepts: (value) => typeof value === "string" && /^[^\p{Cc}\p{Cs}]+$/u.test(value),
};

export const versionRule = option.integer(1, MAX_ID);
export const versionOrLatestRule = option.either(versionRule, option.oneOf("latest"));
export const levelRule = option.oneOf(...COMPATIBILITY_LEVELS);

/** Any id that a prefix can hold. */
export const schemaIdRule: OptionRule = {
  expected: "a 32-bit integer or a GUID",
  accepts: (value) => isGuid(value) || option.integer(-MAX_ID - 1, MAX_ID).accepts(value),
};

const referenceRules = {
  name: option.required(option.text),
  subject: option.required(subjectRule),
  version: option.required({
    expected: "a version number, or -1 for the latest",
    accepts: (value) => value === -1 || versionRule.accepts(value),
  }),
} satisfies Record<keyof SchemaReference, OptionRule>;

export const referencesRule: OptionRule = {
  expected: "an array of { name, subject, version }",
  accepts: (value) => {
    if (!Array.isArray(value)) return false;
    // This throws its own, more exact error for a bad member.
    value.forEach((item, index) => checkOptions(`references[${index}]`, item, referenceRules));
    return true;
  },
};

export const submitRules = {
  references: referencesRule,
  normalize: option.boolean,
  ...submittedContractRules,
} satisfies Record<keyof SubmitOptions, OptionRule>;

export function checkArgument(name: string, value: unknown, rule: OptionRule): void {
  if (!rule.accepts(value)) {
    throw invalidOption("ConfluentRegistry", `the ${name} must be ${rule.expected}`);
  }
}

/** Whether a server's reference can be followed. It may have properties that we do not know. */
export const isReference = (value: unknown): value is SchemaReference =>
  Object.entries(referenceRules).every(([name, rule]) =>
    rule.accepts((value as Record<string, unknown> | null)?.[name]),
  );

/** One spelling for each id, so that it is fetched once. */
export const canonicalId = (id: SchemaId): SchemaId =>
  typeof id === "string" ? id.toLowerCase() : id;
