import { infrastructureError, messageOf } from "@avro-bridge/core-codec/internal/support";
import type { Elements, Elements_Data } from "apache-beam/proto/beam_fn_api";
import { LRUCache } from "lru-cache";
import { Inbox } from "./inbox";
import { STALL_MS } from "./spill-file";

/** How much input may wait in memory, for all bundles together. */
const MAX_WAITING_BYTES = 8 * 1024 * 1024;

const isMoving = (inbox: Inbox): boolean => performance.now() - inbox.movedAt < STALL_MS;
const isFull = (inboxes: Inbox[]): boolean =>
  inboxes.reduce((total, { bytes }) => total + bytes, 0) >= MAX_WAITING_BYTES;

/**
 * Sorts the runner's one stream into an inbox for each input, and stops reading while they are
 * full. Bundles share that stream, so the chunk that would let a stuck bundle move may lie behind
 * those of another. An inbox that is not moving therefore does not count, and overflows to disk.
 */
export class IncomingData {
  private readonly bundles = new Map<string, Map<string, Inbox>>();
  /** The inbox that each bundle is reading. */
  private readonly reading = new Map<string, Inbox>();
  /** The runner may go on sending for a bundle that has failed or was split. */
  private readonly finished = new LRUCache<string, true>({ max: 10_000 });
  private stallTimer?: NodeJS.Timeout;
  private failure?: Error;

  constructor(private readonly stream: { pause(): void; resume(): void }) {}

  accept({ data }: Elements): void {
    for (const piece of data) {
      if (!this.finished.get(piece.instructionId)) this.store(piece);
    }
    this.regulate();
  }

  /** The next chunk of an input, or `undefined` after its last. */
  async next(bundleId: string, inputId: string): Promise<Uint8Array | undefined> {
    const inbox = this.inbox(bundleId, inputId);
    this.reading.set(bundleId, inbox);
    const chunk = await inbox.next();
    this.noteProgress(bundleId);
    return chunk;
  }

  /** The bundle is moving, so its inbox will drain without help. */
  noteProgress(bundleId: string): void {
    const inbox = this.reading.get(bundleId);
    if (inbox) inbox.movedAt = performance.now();
    this.regulate();
  }

  release(bundleId: string): void {
    for (const inbox of this.bundles.get(bundleId)?.values() ?? []) inbox.discard();
    this.bundles.delete(bundleId);
    this.reading.delete(bundleId);
    this.finished.set(bundleId, true);
    this.regulate();
  }

  fail(error: Error): void {
    this.failure ??= error;
    for (const inbox of this.inboxes()) inbox.fail(this.failure);
    this.regulate();
  }

  private store({ instructionId, transformId, data, isLast }: Elements_Data): void {
    const inbox = this.inbox(instructionId, transformId);
    try {
      const overflows = !isMoving(inbox) && isFull(this.inboxes());
      if (data.length > 0) inbox.add(data, overflows ? "disk" : "memory");
    } catch (cause) {
      const message = `the worker cannot keep waiting input in a temporary file: ${messageOf(cause)}`;
      inbox.fail(infrastructureError("FILE_ACCESS", message, { cause }));
    }
    if (isLast) inbox.end();
  }

  private regulate(): void {
    clearTimeout(this.stallTimer);
    if (!isFull(this.inboxes().filter(isMoving))) return this.stream.resume();
    this.stream.pause();
    this.stallTimer = setTimeout(() => this.regulate(), STALL_MS / 4);
  }

  private inboxes(): Inbox[] {
    return [...this.bundles.values()].flatMap((inputs) => [...inputs.values()]);
  }

  /** Made by whichever comes first, the data or its reader. */
  private inbox(bundleId: string, inputId: string): Inbox {
    const inputs = this.bundles.get(bundleId) ?? new Map<string, Inbox>();
    const inbox = inputs.get(inputId) ?? new Inbox();
    this.bundles.set(bundleId, inputs.set(inputId, inbox));
    if (this.failure) inbox.fail(this.failure);
    return inbox;
  }
}
