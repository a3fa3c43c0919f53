import type { IOperator, ProcessResult } from "apache-beam/worker/operators";
import { type Element, Operator, OperatorFn, type Place, withValue } from "./operator-fn";

/** Results wait for earlier calls. Up to this many times `concurrency` elements are held. */
const BACKLOG = 4;

export class ConcurrentMapFn extends OperatorFn {
  constructor(
    private readonly fn: (element: never) => unknown,
    private readonly concurrency: number,
  ) {
    super();
  }

  createOperator(place: Place): IOperator {
    return new ConcurrentMap(place, this.fn as (element: unknown) => unknown, this.concurrency);
  }
}

/**
 * Keeps several calls in flight, and emits their results in order. It emits only while it is itself
 * being called, so that the next step still gets one element at a time.
 */
class ConcurrentMap extends Operator {
  private readonly calls: { output?: Element }[] = [];
  private running = 0;
  private failure: { error: unknown } | undefined;
  private onSettled: (() => void) | undefined;

  constructor(
    place: Place,
    private readonly fn: (element: unknown) => unknown,
    private readonly concurrency: number,
  ) {
    super(place);
  }

  process(element: Element): ProcessResult {
    if (this.failure) throw this.failure.error;
    void this.start(element);
    const { calls, concurrency } = this;
    return this.emitUntil(() => this.running < concurrency && calls.length < BACKLOG * concurrency);
  }

  override finishBundle(): Promise<void> {
    return this.emitUntil(() => this.calls.length === 0);
  }

  override async abandonBundle(): Promise<void> {
    while (this.running > 0) await this.nextSettled();
    this.calls.length = 0;
    this.failure = undefined;
  }

  private async start(element: Element): Promise<void> {
    const { fn } = this;
    const call: { output?: Element } = {};
    this.calls.push(call);
    this.running++;
    try {
      call.output = withValue(element, await fn(element.value));
    } catch (error) {
      this.failure ??= { error };
    }
    this.running--;
    this.onSettled?.();
  }

  private async emitUntil(done: () => boolean): Promise<void> {
    for (;;) {
      if (this.failure) throw this.failure.error;
      if (this.calls[0]?.output) await this.receiver.receive(this.calls.shift()!.output!);
      else if (done()) return;
      else await this.nextSettled();
    }
  }

  private nextSettled(): Promise<void> {
    return new Promise((resolve) => (this.onSettled = resolve));
  }
}
