import { AvroBridgeError } from "../errors/avro-bridge-error";

/** A record that cannot be decoded, or a damaged stretch of a file. */
export class Unreadable {
  /**
   * @param start - Where the stretch, or the record's block, starts in the file.
   * @param bytes - A record's own, decompressed.
   */
  constructor(
    readonly error: AvroBridgeError,
    readonly start: number,
    readonly end: number,
    readonly bytes?: Buffer,
  ) {}
}

/** Whether the bytes are at fault, and not the machine or the store that they come from. */
export const isDataError = (error: unknown): error is AvroBridgeError =>
  error instanceof AvroBridgeError && error.family === "data";
