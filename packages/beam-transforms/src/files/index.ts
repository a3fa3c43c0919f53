export type { Secret } from "@avro-bridge/registry-http";
export type { FilePart } from "./read/read-fns";
export { ReadFromAvroFiles, type ReadFromAvroFilesOptions } from "./read/read-from-avro-files";
export type {
  AzureBlobOptions,
  GcsOptions,
  S3Options,
  StorageOptions,
} from "./storage/storage-options";
export type { TimeSpan } from "./write/output-names";
export { WriteToAvroFiles, type WriteToAvroFilesOptions } from "./write/write-to-avro-files";
