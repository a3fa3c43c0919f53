import { type Spilled, SpillFile } from "./spill-file";

/** The chunks that have arrived for one input of one bundle, in order. It has one reader. */
export class Inbox {
  /** The size of the chunks that wait. */
  bytes = 0;
  /** When its reader last got somewhere. */
  movedAt = performance.now();
  private chunks: (Uint8Array | Spilled)[] = [];
  private file?: SpillFile;
  private complete = false;
  private failure?: Error;
  private wake?: () => void;

  add(chunk: Uint8Array, place: "memory" | "disk"): void {
    if (this.failure) return;
    this.chunks.push(place === "disk" ? (this.file ??= new SpillFile()).append(chunk) : chunk);
    this.bytes += chunk.length;
    this.wake?.();
  }

  /** No more chunks will come. */
  end(): void {
    this.complete = true;
    this.wake?.();
  }

  /** Drops what waits, and makes the reader fail. */
  fail(error: Error): void {
    this.failure ??= error;
    this.discard();
    this.wake?.();
  }

  discard(): void {
    this.file?.close();
    [this.file, this.chunks, this.bytes] = [undefined, [], 0];
  }

  /** The next chunk, or `undefined` after the last. */
  async next(): Promise<Uint8Array | undefined> {
    while (this.chunks.length === 0 && !this.complete && !this.failure) {
      await new Promise<void>((resolve) => (this.wake = resolve));
    }
    if (this.failure) throw this.failure;
    const entry = this.chunks.shift();
    if (entry === undefined) return undefined;
    this.bytes -= entry.length;
    const chunk = "position" in entry ? this.file!.read(entry) : entry;
    if (this.chunks.length === 0) this.discard();
    return chunk;
  }
}
