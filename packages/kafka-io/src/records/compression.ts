import { gunzipSync, gzipSync } from "node:zlib";
import { zstandard } from "@avro-bridge/core-codec/internal/codec";
import { library } from "../protocol/library";
import { AT, ATTRIBUTE, withRecords } from "./batch-layout";

/** In the order of their numbers in a batch's attributes. */
const COMPRESSIONS = ["none", "gzip", "snappy", "lz4", "zstd"] as const;
export type Compression = (typeof COMPRESSIONS)[number];

/** Far more than any producer puts in one batch, and far less than a few crafted bytes can claim. */
const MAX_BATCH_BYTES = 256 << 20;
const TOO_LARGE = "it holds more than 256 MiB";
const JAVA_SNAPPY_MAGIC = Buffer.from("\x82SNAPPY\0", "latin1");
const JAVA_SNAPPY_HEADER_BYTES = 16;

interface Codec {
  compress(records: Buffer): Buffer;
  decompress(records: Buffer): Buffer | undefined;
}

const CODECS: Readonly<Record<Exclude<Compression, "none">, Codec>> = {
  gzip: {
    compress: (records) => gzipSync(records),
    decompress: (records) => gunzipSync(records, { maxOutputLength: MAX_BATCH_BYTES }),
  },
  snappy: {
    compress: (records) => library().compressionsAlgorithms.snappy.compressSync(records),
    decompress(records) {
      const { snappy } = library().compressionsAlgorithms;
      return Buffer.concat(snappyBlocks(records).map((block) => snappy.decompressSync(block)));
    },
  },
  lz4: {
    compress: (records) => library().compressionsAlgorithms.lz4.compressSync(records),
    decompress: (records) => library().compressionsAlgorithms.lz4.decompressSync(records),
  },
  zstd: {
    compress: (records) => zstandard.compress(records),
    decompress: (records) => zstandard.decompress(records, MAX_BATCH_BYTES),
  },
};

/** librdkafka writes one bare block; Java writes a header, then blocks with their lengths. */
function snappyBlocks(bytes: Buffer): Buffer[] {
  if (!bytes.subarray(0, JAVA_SNAPPY_MAGIC.length).equals(JAVA_SNAPPY_MAGIC)) return [bytes];
  const blocks: Buffer[] = [];
  for (let at = JAVA_SNAPPY_HEADER_BYTES; at < bytes.length;) {
    const end = at + 4 + bytes.readUInt32BE(at);
    blocks.push(bytes.subarray(at + 4, end));
    at = end;
  }
  return blocks;
}

export function decompressBatch(batch: Buffer): Buffer {
  const number = batch.readInt16BE(AT.attributes) & ATTRIBUTE.compression;
  const compression = COMPRESSIONS[number];
  if (compression === "none") return batch;
  if (compression === undefined) throw new Error(`compression ${number} is unknown`);
  const records = CODECS[compression].decompress(batch.subarray(AT.records));
  if (!records || records.length > MAX_BATCH_BYTES) throw new Error(TOO_LARGE);
  return withRecords(batch, records, 0);
}

/** Makes a built batch ready to send: compressed, and with its checksum. */
export function sealBatch(batch: Buffer, compression: Compression): Buffer {
  const sealed =
    compression === "none"
      ? batch
      : withRecords(
          batch,
          CODECS[compression].compress(batch.subarray(AT.records)),
          COMPRESSIONS.indexOf(compression),
        );
  sealed.writeUInt32BE(library().crc32c(sealed.subarray(AT.attributes)), AT.checksum);
  return sealed;
}
