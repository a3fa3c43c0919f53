import { MessageChannel, receiveMessageOnPort, Worker } from "node:worker_threads";
import { fromPlainError, infrastructureError } from "@avro-bridge/core-codec/internal/support";
import type { Reply, Request } from "./protocol";

/** A thread that runs asynchronous functions while its caller, a synchronous DoFn, waits. */
export class IoThread {
  private readonly signal = new Int32Array(new SharedArrayBuffer(4));
  private readonly calls = new MessageChannel();
  private readonly exits = new MessageChannel();
  private causeOfDeath: string | undefined;
  private lastId = 0;
  /** Weak, so that the reply to a call that nobody waits for any more is freed. */
  private readonly awaited = new Map<number, WeakRef<{ reply?: Reply }>>();

  constructor() {
    const { signal, calls, exits } = this;
    new Worker(require.resolve("./supervisor"), {
      workerData: {
        calls: { port: calls.port2, signal },
        exits: { port: exits.port2, signal },
      },
      transferList: [calls.port2, exits.port2],
      // A loader named in the process's flags may need the main thread, which will be blocked.
      execArgv: [],
    }).unref();
  }

  get isDead(): boolean {
    this.causeOfDeath ??= receiveMessageOnPort(this.exits.port1)?.message as string | undefined;
    return this.causeOfDeath !== undefined;
  }

  /** Starts a call. The function that it gives blocks until the call has settled. */
  start(
    modulePath: string,
    name: string,
    args: unknown[],
    timeoutMs: number,
    keepEnv: boolean,
  ): () => unknown {
    const id = ++this.lastId;
    const env = keepEnv && id > 1 ? undefined : { ...process.env };
    const request: Request = { id, modulePath, name, args, env };
    this.calls.port1.postMessage(request);
    const slot = {};
    this.awaited.set(id, new WeakRef(slot));
    return this.wait.bind(this, slot, name, timeoutMs);
  }

  private wait(slot: { reply?: Reply }, name: string, timeoutMs: number): unknown {
    const deadline = performance.now() + timeoutMs;
    for (;;) {
      // Read before looking for a reply, so that one sent in between still ends the wait.
      const seen = Atomics.load(this.signal, 0);
      this.deliverReplies();
      const { reply } = slot;
      // A weak reference holds its target until the event loop turns, which a DoFn may delay.
      slot.reply = undefined;
      if (reply?.error) throw fromPlainError(reply.error);
      if (reply) return reply.value;
      if (this.isDead) {
        throw infrastructureError(
          "IO_THREAD_FAILED",
          `the I/O thread ended during ${name}: ${this.causeOfDeath}`,
        );
      }
      if (Atomics.wait(this.signal, 0, seen, deadline - performance.now()) === "timed-out") {
        throw infrastructureError("TIMEOUT", `${name} gave no answer within ${timeoutMs} ms`);
      }
    }
  }

  private deliverReplies(): void {
    for (let received; (received = receiveMessageOnPort(this.calls.port1));) {
      const reply = received.message as Reply;
      const slot = this.awaited.get(reply.id)?.deref();
      if (slot) slot.reply = reply;
      this.awaited.delete(reply.id);
    }
  }
}
