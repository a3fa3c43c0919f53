export type { RecordOptions } from "./block-reader";
export { FILE_CODECS, type FileCodec } from "./compression/file-codecs";
export {
  type AvroFileEncoder,
  createAvroFileEncoder,
  type FileEncoderOptions,
} from "./file-encoder";
export { type AvroFileWriter, createAvroFileWriter } from "./file-writer";
export { type AvroFile, openAvroFile, type OpenOptions } from "./open-file";
export { type AvroStream, openAvroStream, type OpenStreamOptions } from "./open-stream";
export type { AvroFileHeader } from "./read-header";
export type { ByteRange } from "./seekable-file";
