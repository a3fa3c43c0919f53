/** One way that a block may be compressed. */
export interface Decompression {
  /** Gives undefined, having allocated no more than `maxBytes`, if the result would be larger. */
  decompress(bytes: Buffer, maxBytes: number): Buffer | undefined;
}

/** One that we also write. */
export interface Compression extends Decompression {
  compress(bytes: Buffer): Buffer;
}
