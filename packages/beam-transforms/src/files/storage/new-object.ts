import { type Pending, settle, startCall } from "./bucket-client";
import type { BucketSpec } from "./locate";
import type { NewFile } from "./store";
import type { Upload } from "./vendors/bucket";

const PART_BYTES = 8 * 1024 * 1024;
/** Parts grow after each this many, so that S3's 10,000 hold over 800 GiB. */
const PARTS_OF_ONE_SIZE = 500;
const PARTS_IN_FLIGHT = 2;

/** An object that is sent in one request if it is small, and else in parts as they fill. */
export class NewObject implements NewFile {
  private unsent: Uint8Array[] = [];
  private unsentBytes = 0;
  private upload: Upload | undefined;
  private readonly sending: Pending<string>[] = [];
  private readonly sent: string[] = [];

  constructor(
    private readonly spec: BucketSpec,
    private readonly key: string,
  ) {}

  get heldBytes(): number {
    return this.unsentBytes + this.sending.length * PART_BYTES;
  }

  append(bytes: Uint8Array): void {
    this.unsent.push(bytes);
    this.unsentBytes += bytes.length;
    for (;;) {
      // Some compatible servers want parts of equal size, so they are cut exactly.
      const size = PART_BYTES * (1 + Math.floor(this.partCount / PARTS_OF_ONE_SIZE));
      if (this.unsentBytes <= size) return;
      this.sendPart(this.take(size));
    }
  }

  commit(): void {
    const { spec, key } = this;
    const bytes = this.take(this.unsentBytes);
    if (!this.upload) return startCall(spec, "put", { key, bytes })();
    this.sendPart(bytes);
    const parts = [...this.sent, ...settle(this.sending.splice(0))];
    startCall(spec, "finishUpload", { ...this.upload, parts })();
    this.end(true);
  }

  discard(): void {
    this.end(false);
  }

  private get partCount(): number {
    return this.sent.length + this.sending.length;
  }

  private take(length: number): Buffer {
    // Memory of its own, as all of a buffer's is copied to the I/O thread.
    const bytes = Buffer.allocUnsafeSlow(length);
    const rest: Uint8Array[] = [];
    let filled = 0;
    for (const chunk of this.unsent) {
      const used = Math.min(chunk.length, length - filled);
      bytes.set(chunk.subarray(0, used), filled);
      filled += used;
      if (used < chunk.length) rest.push(chunk.subarray(used));
    }
    this.unsent = rest;
    this.unsentBytes -= length;
    return bytes;
  }

  private sendPart(bytes: Buffer): void {
    const { spec, key } = this;
    this.upload ??= { key, id: startCall(spec, "startUpload", { key })() };
    if (this.sending.length === PARTS_IN_FLIGHT) this.sent.push(this.sending.shift()!());
    this.sending.push(startCall(spec, "putPart", { ...this.upload, index: this.partCount, bytes }));
  }

  private end(finished: boolean): void {
    const { spec, upload } = this;
    this.upload = undefined;
    if (!upload) return;
    const free = (): void => startCall(spec, "endUpload", { ...upload, finished })();
    try {
      settle([...this.sending.splice(0), free] as Pending<unknown>[]);
    } catch {
      // No reader sees parts that are left over, and this must not hide an earlier failure.
    }
  }
}
