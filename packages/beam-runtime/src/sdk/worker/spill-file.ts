import { randomUUID } from "node:crypto";
import { closeSync, openSync, readSync, unlinkSync, writeSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";

/** How long data may stand still before what follows it goes to disk, rather than wait. */
export const STALL_MS = 1_000;

/** Where a chunk lies in a `SpillFile`. */
export interface Spilled {
  readonly position: number;
  readonly length: number;
}

/** A temporary file without a name, so that nothing is left of it however the process ends. */
export class SpillFile {
  private readonly descriptor: number;
  private size = 0;

  constructor() {
    const path = join(tmpdir(), `avro-bridge-${randomUUID()}.spill`);
    this.descriptor = openSync(path, "wx+", 0o600);
    unlinkSync(path);
  }

  append(chunk: Uint8Array): Spilled {
    const { length } = chunk;
    const position = this.size;
    for (let done = 0; done < length;) {
      done += writeSync(this.descriptor, chunk, done, length - done, position + done);
    }
    this.size += length;
    return { position, length };
  }

  read({ position, length }: Spilled): Uint8Array {
    const chunk = Buffer.allocUnsafe(length);
    for (let done = 0; done < length;) {
      const read = readSync(this.descriptor, chunk, done, length - done, position + done);
      if (read === 0) throw new Error("the worker's temporary file was cut short");
      done += read;
    }
    return chunk;
  }

  close(): void {
    closeSync(this.descriptor);
  }
}
