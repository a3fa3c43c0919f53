import type { RegisteredSchema } from "@avro-bridge/core-codec";
import type { Contract } from "../contracts/rule-set";

/** A schema as a Confluent registry holds it. */
export interface ConfluentSchema extends RegisteredSchema, Contract {
  /** The schema's GUID, which Confluent Platform 8.0 and later give. */
  readonly guid?: string;
}

/** A named type that a schema uses, and another subject defines. */
export interface SchemaReference {
  /** The type's full name. */
  readonly name: string;
  /** The subject that defines it. */
  readonly subject: string;
  /** The version of that subject, or -1 for the latest. */
  readonly version: number;
}

/** What is sent with a schema. With no `metadata` or `ruleSet`, it takes the latest version's. */
export interface SubmitOptions extends Contract {
  /** Where the types are defined that the schema only names. */
  readonly references?: readonly SchemaReference[];
  /** Has the registry ignore the order of properties and how names are qualified. Default `false`. */
  readonly normalize?: boolean;
}

export const COMPATIBILITY_LEVELS = [
  "NONE",
  "BACKWARD",
  "BACKWARD_TRANSITIVE",
  "FORWARD",
  "FORWARD_TRANSITIVE",
  "FULL",
  "FULL_TRANSITIVE",
] as const;

/** Which schemas a registry accepts as a subject's next version. */
export type CompatibilityLevel =
  | "NONE"
  | "BACKWARD"
  | "BACKWARD_TRANSITIVE"
  | "FORWARD"
  | "FORWARD_TRANSITIVE"
  | "FULL"
  | "FULL_TRANSITIVE";

/** The registry's verdict on a schema. */
export interface CompatibilityResult {
  /** Whether the schema passes. */
  readonly compatible: boolean;
  /** The registry's own words on what does not fit. */
  readonly reasons: readonly string[];
}
