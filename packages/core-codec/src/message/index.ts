export { blameOptions, rewriteOf, writingSerde } from "./avro-serde";
export {
  configureFormat,
  descriptorOf,
  formatDefaults,
  type FormatDescriptor,
  type FormatSettings,
  type GivenSettings,
  type OptionRules,
  type Role,
  type SharedSettings,
  subjectOf,
} from "./descriptor";
export type { Format, FormatOptions, SubjectNaming } from "./format";
export { FramedDecoder } from "./framed-decoder";
export {
  createFramedEncoder,
  encodeFramed,
  encodeFramedAsync,
  type FramedEncoder,
} from "./framed-encoder";
export { GUID_LENGTH, guidBytes, isGuid, readGuid } from "./guid";
export { headerList, lastHeader } from "./headers";
export {
  isAzureContentType,
  isAzureHeader,
  kindOfIdHeader,
  reading,
  withIdHeader,
} from "./known-framings";
export { NO_SCHEMA_ID, plainFraming } from "./plain-framing";
export {
  type FoundSchema,
  plainSession,
  type ReaderSchema,
  type RegistrySession,
  type Rewrite,
  type WriterSchema,
} from "./session";
export { subjectNaming } from "./subject-naming";
