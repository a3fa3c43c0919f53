export { AtomicFile } from "./atomic-file";
export { recordOptionRules } from "./block-reader";
export { zstandard } from "./compression/zstandard";
export { fileEncoderRules } from "./file-encoder";
export { diskSource, type FileSource } from "./file-source";
export { readRecords } from "./open-file";
export { salvageRecords } from "./salvage";
export { SeekableFile } from "./seekable-file";
export { Unreadable } from "./unreadable";
