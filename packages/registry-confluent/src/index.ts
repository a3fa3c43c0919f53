export type { ConnectionConfig, RetryConfig, Secret, TlsConfig } from "@avro-bridge/registry-http";
export { ConfluentRegistry } from "./client/confluent-registry";
export type {
  CompatibilityLevel,
  CompatibilityResult,
  ConfluentSchema,
  SchemaReference,
  SubmitOptions,
} from "./client/types";
export type { WatchOptions } from "./client/watch";
export type {
  CloudRouting,
  ConfluentAuth,
  ConfluentProperties,
  ConfluentRegistryConfig,
  ConfluentRegistryInput,
  OAuthLogin,
} from "./config/registry-config";
export type { ContractOptions, EncryptionOptions, Kms } from "./contracts/contract-options";
export type { Contract, ContractRule, RuleSet, SchemaMetadata } from "./contracts/rule-set";
export {
  subjectName,
  type SubjectNameOptions,
  type SubjectStrategy,
} from "./subjects/subject-name";
export type { SubjectNamer, SubjectOptions } from "./subjects/subject-options";
export { ConfluentSerde, type EncodedMessage, type FramedMessage } from "./serde/confluent-serde";
export {
  decodeWith,
  encodeMessagesWith,
  encodeWith,
  type OperatorOptions,
} from "./serde/operators";
export type { ConfluentSerdeOptions, SerdeBaseOptions } from "./serde/serde-options";
export { confluentFormat } from "./format";
export { apicurioFormat, type ApicurioRegistryConfig } from "./formats/apicurio-format";
